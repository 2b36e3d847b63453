import type { Caller } from '../core/contracts/context.js';

/** One user message and all that followed from it. */
export interface StoredTurn {
  readonly conversation: string;
  /** Its place in the conversation, from 1. */
  readonly number: number;
  /** How often it has been saved, from 1. A turn is saved again as it goes on. */
  readonly revision: number;
  /** When it began. */
  readonly at: Date;
  /** The text that `search` matches. A turn whose text is empty is never found. */
  readonly text: string;
  /** Its messages, as versioned JSON that only the conversation reads. */
  readonly data: string;
}

/** What to look for in a history. */
export interface HistoryQuery {
  /**
   * Words that must all appear, whatever their case and accents. Part of a longer word counts, and so does
   * a regular English form: "recipes" finds "recipe".
   */
  readonly text?: string | undefined;
  /** Only turns that began at this time or later. */
  readonly since?: Date | undefined;
  /** Only turns that began before this time. */
  readonly before?: Date | undefined;
  readonly limit: number;
}

/**
 * Where conversations are kept. Each caller has separate ones, even if two callers use the same conversation id.
 * All calls that have no caller share the same conversations.
 */
export interface History {
  /**
   * Stores a turn, unless someone else has saved it since it was read: revision 1 needs the turn to be absent, and
   * a later one needs the revision before it. Returns whether it was stored.
   */
  save(caller: Caller | undefined, turn: StoredTurn): Promise<boolean>;
  /** The latest turns of a conversation, oldest first. Default: all of them. */
  read(caller: Caller | undefined, conversation: string, maxTurns?: number): Promise<StoredTurn[]>;
  /** The matching turns of all the caller's conversations, newest first. */
  search(caller: Caller | undefined, query: HistoryQuery): Promise<StoredTurn[]>;
  /** The caller's conversations, and when the latest turn of each began. The most recent is first. */
  list(caller: Caller | undefined): Promise<{ id: string; at: Date }[]>;
  /** Deletes a conversation, and its lease. */
  delete(caller: Caller | undefined, conversation: string): Promise<void>;
  /**
   * Locks a conversation for `ttlMs`, so that one process at a time runs a turn in it. The same `holder` may
   * renew the lease, or release it with a `ttlMs` of 0. Returns false, and changes nothing, while another
   * holder's lease has not expired. It must be atomic among all processes that share the history.
   */
  lease?(caller: Caller | undefined, conversation: string, holder: string, ttlMs: number): Promise<boolean>;
}

/** The key under which a caller's conversations are stored. It leaves out roles, which can change. */
export function ownerOf(caller: Caller | undefined): string {
  if (caller === undefined) return '[]';
  // Stricter than `checkCaller`: all callers with an id of null or '' would otherwise share one history.
  if (typeof caller?.id !== 'string' || !caller.id)
    throw new TypeError("A conversation's caller needs an id, as in { id: 'ann' }.");
  return JSON.stringify([caller.tenant ?? null, caller.id]);
}

/** A key for one conversation of one caller. */
export function conversationKey(caller: Caller | undefined, conversation: string): string {
  return ownerOf(caller) + conversation;
}

/** Normalizes text for search: in lower case, with no accents, control characters or half surrogate pairs. */
export function fold(text: string): string {
  return text
    .toLowerCase()
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[\p{Cc}\p{Cs}]/gu, ' ')
    .normalize('NFC');
}

/** The words of a query, each as `fold` gives it. */
export function wordsOf(text = ''): string[] {
  return fold(text).match(/\S+/g) ?? [];
}
