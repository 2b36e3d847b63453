import { scripted } from './scripted/model.js';

const { OPENAI_API_KEY: apiKey, OPENAI_BASE_URL: baseURL, OPENAI_MODEL } = process.env;

async function chooseModel(name: string) {
  if (!apiKey && !baseURL) return scripted;
  // The provider throws as it loads if this variable is set but empty.
  if (!baseURL) delete process.env.OPENAI_BASE_URL;
  const { createOpenAI, openai } = await import('@ai-sdk/openai');
  // Local servers speak Chat Completions. They want no key, but the provider insists on one.
  return baseURL ? createOpenAI({ baseURL, apiKey: apiKey || 'none' }).chat(name) : openai(name);
}

/** The model that the environment names, or else a scripted one. */
export const model = await chooseModel(OPENAI_MODEL || 'gpt-5');
export const isScripted = model === scripted;
