import type { Store } from '../../stores/store.js';

/** A question that was put to a person. It is kept after its answer, to tell a replay from an invention. */
export interface RecordedQuestion {
  /** A digest of the tool, the tool call id and the arguments. */
  readonly subject: string;
  readonly expiresAt: number;
  /** How many tool calls the run had made by then. */
  readonly calls: number;
  readonly answer?: RecordedAnswer | undefined;
}

interface RecordedAnswer {
  /** A digest of the answer's id. */
  readonly id: string;
  /** Names the one attempt that wrote this, so that it can take back its own write and no other. */
  readonly attempt: string;
}

/** What is stored of one session. */
export interface SessionState {
  /** Oldest first. */
  readonly questions: readonly RecordedQuestion[];
  /** The contracts that a person has approved for the rest of the session. */
  readonly always: readonly { readonly contract: string; readonly expiresAt: number }[];
}

const VERSION = '1:';
const MAX_QUESTIONS = 200;
/** Each lost race means that another writer won, so only a broken store gets this far. */
const MAX_RACES = 1_000;

/** A session's one entry in a store. */
export class SessionEntry {
  readonly #store: Store;
  readonly #key: string;

  constructor(store: Store, key: string) {
    this.#store = store;
    this.#key = key;
  }

  async read(): Promise<SessionState> {
    return parse(await this.#store.get(this.#key));
  }

  /**
   * Changes the state atomically among all processes. `change` runs again if another process wrote first,
   * and answers `undefined` to write nothing.
   */
  async update(change: (state: SessionState) => SessionState | undefined): Promise<void> {
    for (let race = 0; race < MAX_RACES; race++) {
      const stored = await this.#store.get(this.#key);
      const state = change(parse(stored));
      if (!state || (await this.#replace(stored, state))) return;
    }
    throw new Error(`The store refused ${MAX_RACES} writes in a row to one session.`);
  }

  #replace(stored: string | undefined, state: SessionState): Promise<boolean> {
    const questions = withinLimit(state.questions);
    const ttlMs = Math.max(
      1,
      ...[...questions, ...state.always].map(({ expiresAt }) => expiresAt - Date.now()),
    );
    // No two writes have the same text, so a swap that was held up on its way cannot succeed after a later one.
    const text = VERSION + JSON.stringify({ ...state, questions, revision: crypto.randomUUID() });
    return stored === undefined
      ? this.#store.add(this.#key, text, ttlMs)
      : this.#store.swap(this.#key, stored, text, ttlMs);
  }
}

function parse(stored: string | undefined): SessionState {
  if (stored === undefined) return { questions: [], always: [] };
  if (!stored.startsWith(VERSION)) {
    throw new Error(
      'A session is stored in a format that this release does not read. Upgrade tool-mediator.',
    );
  }
  const { questions, always = [] }: SessionState = JSON.parse(stored.slice(VERSION.length));
  const isCurrent = ({ expiresAt }: { expiresAt: number }): boolean => expiresAt > Date.now();
  return { questions: questions.filter(isCurrent), always: always.filter(isCurrent) };
}

/** Drops the oldest questions past the limit, answered ones first. */
function withinLimit(questions: readonly RecordedQuestion[]): readonly RecordedQuestion[] {
  const excess = questions.length - MAX_QUESTIONS;
  if (excess <= 0) return questions;
  const answeredFirst = questions.toSorted((a, b) => Number(!a.answer) - Number(!b.answer));
  const dropped = new Set(answeredFirst.slice(0, excess));
  return questions.filter((question) => !dropped.has(question));
}
