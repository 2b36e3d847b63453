import { anySignal } from '../../core/async/any-signal.js';
import { raceAbort } from '../../core/async/until-aborted.js';
import { checkFields, checkFunction } from '../../core/setup/check-options.js';
import { TEXT } from '../../core/setup/option-rules.js';
import { printableError } from '../../core/text/printable-error.js';
import type { ApprovalRequest, ConversationStatus, Emit, TurnEvent } from '../turn/events.js';
import { loadTurns } from '../turn/load.js';
import { TurnLock } from '../turn/lock.js';
import type { Beginning, Start } from './begin.js';
import type { Setup } from './options.js';
import { readModel } from './read-model.js';
import { type Reply, toReply } from './reply.js';
import { Run, type RunOptions } from './run.js';
import { Tally } from './tally.js';

/** Options of one turn. */
export interface TurnOptions {
  /** Stops the turn. What has happened so far stays in the history. */
  readonly signal?: AbortSignal | undefined;
  /** Added to the system prompt for this `send` or `answer`. It is not stored. */
  readonly instructions?: string | undefined;
}

/** Stores a turn as running. It is called once the conversation is locked and has been read afresh. */
export type Begin = (start: Start) => Promise<Beginning>;

/** Runs a conversation's turns, one at a time, and tells its listeners what happens in them. */
export class TurnTaker {
  status: ConversationStatus;
  approvals: readonly ApprovalRequest[];
  readonly #setup: Setup;
  readonly #listeners = new Set<Emit>();

  constructor(setup: Setup, approvals: readonly ApprovalRequest[] = []) {
    this.#setup = setup;
    this.approvals = approvals;
    this.status = this.#restingStatus();
  }

  on(listener: Emit): () => void {
    checkFunction('A listener', listener);
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  take(begin: Begin, options: TurnOptions = {}): Reply {
    const tally = new Tally();
    return toReply(
      async ({ push, left }) => {
        checkFields('A turn', options, { signal: true, instructions: TEXT });
        if (options.signal?.aborted) tally.interrupt('aborted');
        options.signal?.throwIfAborted();
        const lock = new TurnLock(this.#setup, this.#setup.leaseMs);
        let isOver = false;
        const emit: Emit = (event) => {
          if (isOver || (event.type === 'status' && event.status === this.status)) return;
          if (event.type === 'status') this.status = event.status;
          // A loop over a reply gets only these three types: applications may treat the last as their `else` case.
          if (event.type === 'status' || event.type === 'text' || event.type === 'tool') push(event);
          this.#notify(event);
        };
        try {
          const signal = anySignal(options.signal, left);
          return await this.#run(begin, { lock, emit, tally, signal }, options.instructions);
        } finally {
          await lock.release();
          emit({ type: 'status', status: this.#restingStatus() });
          emit({ type: 'finish', ...tally.summary });
          isOver = true;
        }
      },
      () => tally.summary,
    );
  }

  async #run(
    begin: Begin,
    options: Omit<RunOptions, 'model' | 'system'>,
    instructions?: string,
  ): Promise<string> {
    const { lock, emit, tally, signal } = options;
    const setup = this.#setup;
    emit({ type: 'status', status: 'thinking' });
    // Asked first, so that a failure here uses up no answer. After a stop the application's functions
    // still get `graceMs`, so that the user's message is stored unless they hang.
    const model = await raceAbort(signal, readModel(setup, instructions), setup.graceMs).catch((error) => {
      if (signal.aborted) tally.interrupt('aborted');
      throw error;
    });
    await lock.lease();
    // Read afresh, because another process may have taken a turn since.
    // Two extra: the turn that may be waiting, and one to show whether the limit is passed.
    const turns = await loadTurns(setup, setup.maxHistoryTurns + 2);
    this.approvals = turns.at(-1)?.approvals ?? [];
    const beginning = await begin({ setup, turns, emit });
    lock.protect(beginning.turn.number);
    this.approvals = [];
    const text = await new Run(setup, beginning, { ...options, ...model }).start();
    this.approvals = beginning.turn.approvals;
    for (const { id: _, ...call } of this.approvals)
      emit({ type: 'tool', ...call, state: 'awaiting-approval' });
    return text;
  }

  /** A listener that fails must not fail the turn, which may be between an effect and its record. */
  #notify(event: TurnEvent): void {
    for (const listener of [...this.#listeners]) {
      (async () => listener(event))().catch((error) =>
        console.error("tool-mediator: a conversation's listener failed:", printableError(error)),
      );
    }
  }

  #restingStatus(): ConversationStatus {
    return this.approvals.length > 0 ? 'awaiting-approval' : 'idle';
  }
}
