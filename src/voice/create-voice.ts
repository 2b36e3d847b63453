import { MediatorError } from '../core/contracts/errors.js';
import { checkFields, type Rules } from '../core/setup/check-options.js';
import { Dialogue, type VoiceState } from './dialogue.js';
import type { VoiceEvent, VoiceStatus } from './events.js';
import { runHandsFree } from './hands-free.js';
import { Listeners } from './listeners.js';
import { checkVoiceOptions, type VoiceOptions } from './options.js';
import { Questions } from './questions.js';

/** Options of `talk` and `run`. */
interface StopOptions {
  /** Stops the listening, the speech and the turn. */
  readonly signal?: AbortSignal | undefined;
}

/** A conversation that is spoken. */
export interface Voice {
  readonly status: VoiceStatus;
  /**
   * Push-to-talk: hears one utterance, which needs no wake phrase, and speaks the reply.
   * Resolves to the reply's text, or to undefined if nothing was sent to the model.
   */
  talk(options?: StopOptions): Promise<string | undefined>;
  /** Hands-free: goes on through failures, and resolves when `listen` gives undefined or the signal aborts. */
  run(options?: StopOptions): Promise<void>;
  /** Calls the listener with each event. Returns the function that stops it. */
  on(listener: (event: VoiceEvent) => void): () => void;
}

const STOP_OPTIONS: Rules = {
  signal: [(given: AbortSignal | null) => given?.throwIfAborted, 'an AbortSignal'],
};

/** Lets a person speak to a conversation and hear its replies. The application supplies microphone and speaker. */
export function createVoice(options: VoiceOptions): Voice {
  checkVoiceOptions(options);
  const { conversation } = options;
  const listeners = new Listeners();
  const state: VoiceState = {
    options,
    listeners,
    questions: new Questions(conversation),
    status: conversation.status,
  };
  let active: Dialogue | undefined;
  let ended: Promise<unknown> | undefined;

  conversation.on((event) => {
    if (event.type !== 'status') listeners.emit(event);
    if (active) return active.follow(event);
    if (event.type !== 'status') return;
    state.status = event.status;
    listeners.emit(event);
  });

  /** Runs one dialogue at a time, since there is one microphone. */
  async function begin<Result>(
    { signal = new AbortController().signal }: StopOptions,
    work: (dialogue: Dialogue) => Promise<Result>,
  ): Promise<Result> {
    // A button that interrupts the reply aborts one dialogue and begins the next at once.
    if (active?.signal.aborted) await ended;
    signal.throwIfAborted();
    if (active) throw new MediatorError('conflict', 'This voice is in use. Abort its talk or run first.');
    const dialogue = new Dialogue(state, signal);
    active = dialogue;
    const result = work(dialogue)
      .finally(() => dialogue.stopListening())
      .finally(() => (active = undefined));
    ended = Promise.allSettled([result]);
    return result;
  }

  return {
    get status() {
      return state.status;
    },
    async talk(stop = {}) {
      checkFields('talk', stop, STOP_OPTIONS);
      return begin(stop, async (dialogue) => {
        try {
          const transcript = await dialogue.hear();
          const reply = transcript ? await dialogue.respond(transcript, { isHandsFree: false }) : undefined;
          dialogue.signal.throwIfAborted();
          return reply;
        } catch (error) {
          dialogue.signal.throwIfAborted();
          listeners.emit({ type: 'error', source: dialogue.stage, error });
          throw error;
        }
      });
    },
    async run(stop = {}) {
      checkFields('run', stop, STOP_OPTIONS);
      await begin(stop, (dialogue) => runHandsFree(dialogue, listeners)).catch((error) => {
        if (!stop.signal?.aborted) throw error;
      });
    },
    on: (listener) => listeners.add(listener),
  };
}
