import { createOpenAI, openai } from '@ai-sdk/openai';
import { scripted } from './scripted/model.js';

const { OPENAI_API_KEY: apiKey, OPENAI_BASE_URL: baseURL, OPENAI_MODEL } = process.env;

function chooseModel(name: string) {
  // Local servers speak Chat Completions. They want no key, but the provider insists on one.
  if (baseURL) return createOpenAI({ baseURL, apiKey: apiKey || 'none' }).chat(name);
  return apiKey ? openai(name) : scripted;
}

/** The model that the environment names, or else a scripted one. */
export const model = chooseModel(OPENAI_MODEL || 'gpt-5');
export const isScripted = model === scripted;
