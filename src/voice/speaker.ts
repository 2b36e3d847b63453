import { untilAborted } from '../core/async/until-aborted.js';
import type { FailureSource } from './events.js';
import type { VoiceOptions } from './options.js';
import { sdkFunction } from './sdk.js';

/** What a speaker tells its owner. */
interface SpeakerHooks {
  /** All that was to be said has been played or dropped. */
  readonly onQuiet: () => void;
  readonly onError: (source: FailureSource, error: unknown) => void;
}

/** Plays sentences and cues in order, one at a time. The next sentence's audio is made while one plays. */
export class Speaker {
  readonly #options: VoiceOptions;
  readonly #signal: AbortSignal;
  readonly #hooks: SpeakerHooks;
  /** These resolve when the last clip in the queue begins to play, and when it ends. Neither rejects. */
  #begun: Promise<unknown> = Promise.resolve();
  #ended: Promise<unknown> = Promise.resolve();
  #unplayedSentences = 0;
  #hasFailed = false;

  constructor(options: VoiceOptions, signal: AbortSignal, hooks: SpeakerHooks) {
    this.#options = options;
    this.#signal = signal;
    this.#hooks = hooks;
  }

  get isSpeaking(): boolean {
    return this.#unplayedSentences > 0;
  }

  say(text: string): void {
    const { speech, speechSettings } = this.#options;
    if (!speech) return;
    this.#unplayedSentences++;
    this.#enqueue(async () => {
      const request = { ...speechSettings, model: speech, text, abortSignal: this.#signal };
      return (await sdkFunction('generateSpeech')(request)).audio.uint8Array;
    });
    this.#ended = this.#ended.then(() => {
      if (--this.#unplayedSentences === 0) this.#hooks.onQuiet();
    });
  }

  cue(audio: Uint8Array): void {
    this.#enqueue(() => audio);
  }

  /** Waits for the queue to empty. Resolves to whether all of it was played since the previous `finish`. */
  async finish(): Promise<boolean> {
    await this.#ended;
    const wasPlayed = !this.#hasFailed && !this.#signal.aborted;
    this.#hasFailed = false;
    return wasPlayed;
  }

  #enqueue(load: () => Uint8Array | Promise<Uint8Array>): void {
    const loaded = this.#begun.then(() => this.#attempt('speech', load));
    const begun = Promise.all([loaded, this.#ended]);
    this.#begun = begun;
    this.#ended = begun.then(
      ([audio]) => audio && this.#attempt('play', () => this.#options.play?.(audio, this.#signal)),
    );
  }

  /** After a failure the rest is dropped, since a reply with a sentence missing may mean something else. */
  async #attempt<Result>(
    source: FailureSource,
    work: () => Result | Promise<Result>,
  ): Promise<Result | undefined> {
    try {
      return this.#hasFailed ? undefined : await untilAborted(this.#signal, work);
    } catch (error) {
      if (!this.#signal.aborted && !this.#hasFailed) this.#hooks.onError(source, error);
      this.#hasFailed = true;
      return undefined;
    }
  }
}
