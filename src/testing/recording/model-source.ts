import { gateway, type LanguageModel } from 'ai';
import type { ConversationOptions, TurnContext } from '../../chat/conversation/options.js';

/** A conversation's `model` option. */
export type ModelOption = ConversationOptions['model'];

/** The versions of the SDK's model interface differ in nothing that a recording reads, so this one stands for all. */
export type Model = Extract<LanguageModel, { specificationVersion: 'v3' }>;
/** What a model is sent: the prompt, the tools and the settings. */
export type ModelRequest = Parameters<Model['doStream']>[0];
/** One chunk of a model's streamed response. */
export type StreamPart =
  Awaited<ReturnType<Model['doStream']>>['stream'] extends ReadableStream<infer Part> ? Part : never;

/** Where an evaluation's responses come from: a model, a model that is being recorded, or a recording. */
export interface ModelSource {
  /** Gives one trial its model. Trials are numbered from 1. */
  begin(caseName: string, number: number): TrialModel;
  /** How many trials of a case have been recorded. */
  trialsOf?(caseName: string): number;
  /** Called once every trial has ended. */
  save?(): Promise<void>;
}

/** The model of one trial. */
export interface TrialModel {
  readonly model: ModelOption;
  /** Why a replay could not go on, if it could not. */
  readonly staleReason?: string | undefined;
  /** Called if the provider answered every request, so that the trial can be replayed. */
  keep?(): void;
}

/** The model that an option stands for in this turn. An id is looked up as the SDK would. */
export async function resolveModel(option: ModelOption, turn: TurnContext): Promise<Model> {
  const model = typeof option === 'function' ? await option(turn) : option;
  if (!model) throw new TypeError('The "model" function must return a model.');
  if (typeof model !== 'string') return model as Model;
  return (globalThis.AI_SDK_DEFAULT_PROVIDER ?? gateway).languageModel(model) as unknown as Model;
}
