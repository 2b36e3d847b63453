import { simulateReadableStream } from 'ai';
import type { TurnContext } from '../../chat/conversation/options.js';
import type { Model } from '../model-types.js';
import { type ModelOption, type ModelSource, resolveModel, type TrialModel } from './model-source.js';
import { readRecording } from './recording-file.js';
import type { Exchange } from './recording-format.js';
import { changesBetween, digestOf } from './request-digest.js';

const LISTED_CHANGES = 5;

/** Plays a recording in place of a model. If `model` is given, it must be the one that was recorded. */
export async function openReplay(path: string, model: ModelOption | undefined): Promise<ModelSource> {
  const recording = await readRecording(path);
  if (!recording) throw new Error(`There is no recording in ${path}. Make one with "record" first.`);
  return {
    trialsOf: (caseName) => recording.get(caseName)?.length ?? 0,
    begin: (caseName, number) => new Player(recording.get(caseName)?.[number - 1] ?? [], model),
  };
}

/** Gives one trial its recorded responses, for as long as its requests are the recorded ones. */
class Player implements TrialModel {
  staleReason: string | undefined;
  readonly #exchanges: readonly Exchange[];
  readonly #expectedModel: ModelOption | undefined;
  #played = 0;

  constructor(exchanges: readonly Exchange[], expectedModel: ModelOption | undefined) {
    this.#exchanges = exchanges;
    this.#expectedModel = expectedModel;
  }

  readonly model = async (turn: TurnContext): Promise<Model> => {
    const recorded = this.#next().model;
    const given = this.#expectedModel ? await resolveModel(this.#expectedModel, turn) : recorded;
    if (nameOf(given) !== nameOf(recorded))
      throw this.#stale([`the model was ${nameOf(recorded)} and is now ${nameOf(given)}`]);
    return {
      ...recorded,
      supportedUrls: {},
      doGenerate: () => Promise.reject(new Error('A recording can only be streamed.')),
      doStream: async (request) => {
        const exchange = this.#next();
        const changes = changesBetween(exchange.request, digestOf(request));
        if (changes.length > 0) throw this.#stale(changes);
        this.#played++;
        const chunks = [...exchange.response];
        return { stream: simulateReadableStream({ chunks, initialDelayInMs: null, chunkDelayInMs: null }) };
      },
    };
  };

  #next(): Exchange {
    const exchange = this.#exchanges[this.#played];
    if (exchange) return exchange;
    throw this.#stale([this.#played === 0 ? 'this trial is not in it' : 'the conversation is now longer']);
  }

  #stale(changes: readonly string[]): Error {
    const listed = changes.slice(0, LISTED_CHANGES);
    if (changes.length > LISTED_CHANGES) listed.push(`and ${changes.length - LISTED_CHANGES} more`);
    this.staleReason = `The recording is stale: ${listed.join('; ')}. Record it again.`;
    return new Error(this.staleReason);
  }
}

function nameOf({ provider, modelId }: Exchange['model']): string {
  return `${provider} ${modelId}`;
}
