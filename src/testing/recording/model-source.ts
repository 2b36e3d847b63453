import { gateway } from 'ai';
import type { ConversationOptions, TurnContext } from '../../chat/conversation/options.js';
import type { Model } from '../model-types.js';

/** A conversation's `model` option. */
export type ModelOption = ConversationOptions['model'];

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
