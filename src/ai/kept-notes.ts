import type { Caller } from '../core/contracts/context.js';
import { fingerprint } from '../schema/json/values.js';
import { digestOf } from '../stores/digest.js';
import type { Store } from '../stores/store.js';
import { processStore } from '../tools/approval/process-store.js';

const VERSION = '1:';
const TTL_MS = 30 * 24 * 60 * 60 * 1000;

/** Whose notes they are, and where they are kept. */
export interface KeptNotesOptions {
  readonly caller: Caller | undefined;
  readonly session: string | undefined;
  /** Default: this process's memory. */
  readonly store: Store | undefined;
  readonly warn: (message: string) => void;
}

/** What tells one result in a history from the others. Providers reuse ids, so the id alone would not. */
export interface NotedResult {
  readonly toolName: string;
  readonly toolCallId: string;
  readonly output: unknown;
}

/**
 * The notes that middleware added to results, for the model alone. A UI's history holds results without
 * them, so they are kept here, and a rebuilt prompt reads as the first one did. A failing store fails no call.
 */
export class KeptNotes {
  readonly #options: KeptNotesOptions;
  #hasAny: Promise<boolean> | undefined;

  constructor(options: KeptNotesOptions) {
    this.#options = options;
  }

  async keep(result: NotedResult, note: string): Promise<void> {
    try {
      await Promise.all([this.#set(result, note), this.#set('any', '')]);
      this.#hasAny = undefined;
    } catch (error) {
      this.#warn(error);
    }
  }

  async recall(result: NotedResult): Promise<string | undefined> {
    try {
      // Most chats have no notes, and one look-up then answers for every result in the history.
      this.#hasAny ??= this.#get('any').then((mark) => mark !== undefined);
      return (await this.#hasAny) ? await this.#get(result) : undefined;
    } catch (error) {
      this.#hasAny = Promise.resolve(false);
      this.#warn(error);
      return undefined;
    }
  }

  async #set(subject: NotedResult | 'any', text: string): Promise<void> {
    const { store = await processStore('notes') } = this.#options;
    await store.set(await this.#keyOf(subject), VERSION + text, TTL_MS);
  }

  async #get(subject: NotedResult | 'any'): Promise<string | undefined> {
    const { store = await processStore('notes') } = this.#options;
    const stored = await store.get(await this.#keyOf(subject));
    return stored?.startsWith(VERSION) ? stored.slice(VERSION.length) : undefined;
  }

  async #keyOf(subject: NotedResult | 'any'): Promise<string> {
    const { caller, session } = this.#options;
    return `note:${await digestOf(fingerprint([caller?.tenant, caller?.id, session, subject]))}`;
  }

  #warn(error: unknown): void {
    this.#options.warn(
      `The store failed with ${JSON.stringify(String(error))}, so a rebuilt history may lack middleware's notes.`,
    );
  }
}
