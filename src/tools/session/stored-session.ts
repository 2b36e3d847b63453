import type { Caller } from '../../core/contracts/context.js';
import { fingerprint } from '../../schema/json/values.js';
import { digestOf } from '../../stores/digest.js';
import type { Store } from '../../stores/store.js';
import { storeUnavailable } from '../../stores/unavailable.js';
import {
  type ApprovalRecord,
  alreadyUsed,
  neverAsked,
  type PostedAnswer,
  type Question,
} from '../approval/approval-record.js';
import { processStore } from '../approval/process-store.js';
import type { CallBudget } from './call-budget.js';
import { type RecordedQuestion, SessionEntry } from './session-entry.js';
import { takeBack, withoutFailedAttempts } from './take-back.js';

/** Which chat a session is, and where and for how long its questions are kept. */
export interface StoredSessionOptions {
  readonly id: string;
  readonly caller: Caller | undefined;
  /** Default: this process's memory. */
  readonly store: Store | undefined;
  /** Default: one day. */
  readonly approvalTtlMs: number | undefined;
  readonly warn: (message: string) => void;
}

const DAY_MS = 24 * 60 * 60 * 1000;

const NO_RECORD =
  'An approval was refused because the server has no record of its question. It has expired, was invented, or was asked by another process: several processes need a shared store.';

/** A session's questions and `always` answers, in a store. Only calls that need approval come here. */
export class StoredSession implements ApprovalRecord {
  readonly #options: StoredSessionOptions;
  readonly #budget: CallBudget;
  #latest: Promise<unknown> = Promise.resolve();

  constructor(options: StoredSessionOptions, budget: CallBudget) {
    this.#options = options;
    this.#budget = budget;
  }

  async ask(question: Question): Promise<void> {
    const recorded: RecordedQuestion = {
      subject: await subjectOf(question),
      expiresAt: this.#expiry(),
      calls: this.#budget.used,
    };
    await this.#withEntry(question, (entry) =>
      entry.update((state) => ({ ...state, questions: [...state.questions, recorded] })),
    );
  }

  async spend(question: Question, posted: PostedAnswer): Promise<true> {
    const subject = await subjectOf(question);
    const answer = { id: await digestOf(posted.id), attempt: crypto.randomUUID() };
    // Set by the last run of the update below, which repeats if another process writes first.
    let asked: RecordedQuestion[] = [];
    let open: RecordedQuestion | undefined;

    await this.#withEntry(question, async (entry) => {
      try {
        await entry.update((state) => {
          const questions = withoutFailedAttempts(state.questions);
          asked = questions.filter((each) => each.subject === subject);
          // A provider that reuses ids can make a later question look the same. An old yes must not answer it.
          const isReplay = asked.some((each) => each.answer?.id === answer.id);
          open = isReplay ? undefined : asked.find((each) => !each.answer);
          if (!open) return undefined;
          return {
            ...state,
            questions: questions.map((each) => (each === open ? { ...each, answer } : each)),
          };
        });
      } catch (error) {
        if (open) void takeBack(answer.attempt, entry);
        throw error;
      }
    });

    if (open) {
      this.#budget.continueFrom(open.calls);
      return true;
    }
    if (asked.length > 0) throw alreadyUsed(question);
    this.#options.warn(NO_RECORD);
    throw neverAsked(question);
  }

  async listAlways(): Promise<string[]> {
    const { always } = await (await this.#entry()).read();
    return always.map(({ contract }) => contract);
  }

  async setAlways(contract: string, isApproved: boolean): Promise<void> {
    const added = isApproved ? [{ contract, expiresAt: this.#expiry() }] : [];
    const entry = await this.#entry();
    await entry.update((state) => ({
      ...state,
      always: [...state.always.filter((each) => each.contract !== contract), ...added],
    }));
  }

  #expiry(): number {
    return Date.now() + (this.#options.approvalTtlMs ?? DAY_MS);
  }

  /** One piece of work at a time, so that the calls of one step do not race each other for the entry. */
  #withEntry({ tool }: Question, work: (entry: SessionEntry) => Promise<void>): Promise<void> {
    const done = this.#latest.then(() => this.#entry()).then(work);
    this.#latest = done.catch(() => {});
    return done.catch((cause) => Promise.reject(storeUnavailable(tool.contract.name, 'approval', cause)));
  }

  async #entry(): Promise<SessionEntry> {
    const { id, caller, store = await processStore('sessions') } = this.#options;
    const owner = await digestOf(JSON.stringify([caller?.tenant ?? null, caller?.id ?? null, id]));
    return new SessionEntry(store, `session:${owner}`);
  }
}

function subjectOf({ tool, toolCallId, input }: Question): Promise<string> {
  return digestOf(fingerprint([tool.name, tool.contract.name, toolCallId, input]));
}
