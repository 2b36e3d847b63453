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
  /** What a search looks through. A turn with none is never found. */
  readonly text: string;
  /** Its messages, as versioned JSON that only the conversation reads. */
  readonly data: string;
}

/** What to look for in a history. */
export interface HistoryQuery {
  /** Words that must all appear, whatever their case and accents. */
  readonly text?: string | undefined;
  /** Only turns that began at this time or later. */
  readonly since?: Date | undefined;
  /** Only turns that began before this time. */
  readonly before?: Date | undefined;
  readonly limit: number;
}

/**
 * Where conversations are kept. Each caller has their own, so two callers who name the same id never meet.
 * Calls with no caller share one set.
 */
export interface History {
  /** Stores a turn if the stored one is the revision before, or absent for revision 1. Answers whether it did. */
  save(caller: Caller | undefined, turn: StoredTurn): Promise<boolean>;
  /** The latest turns of a conversation, oldest first. Default: all of them. */
  read(caller: Caller | undefined, conversation: string, maxTurns?: number): Promise<StoredTurn[]>;
  /** The matching turns of all the caller's conversations, newest first. */
  search(caller: Caller | undefined, query: HistoryQuery): Promise<StoredTurn[]>;
  /** The caller's conversations, and when the latest turn of each began. The most recent is first. */
  list(caller: Caller | undefined): Promise<{ id: string; at: Date }[]>;
  /** Forgets a conversation. */
  delete(caller: Caller | undefined, conversation: string): Promise<void>;
}

/** Whose a conversation is. Roles are no part of it: they change while the person stays the same. */
export function ownerOf(caller: Caller | undefined): string {
  if (caller === undefined) return '[]';
  // Stricter than `checkCaller`: callers whose id was lost on the way, as null or '', would share one history.
  if (typeof caller?.id !== 'string' || !caller.id)
    throw new TypeError("A conversation's caller needs an id, as in { id: 'ann' }.");
  return JSON.stringify([caller.tenant ?? null, caller.id]);
}

/** Names one conversation of one caller. */
export function conversationKey(caller: Caller | undefined, conversation: string): string {
  return ownerOf(caller) + conversation;
}

/** Text as it is compared: in lower case, with no accents, control characters or half surrogate pairs. */
export function fold(text: string): string {
  return text
    .toLowerCase()
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[\p{Cc}\p{Cs}]/gu, ' ')
    .normalize('NFC');
}

/** The folded words of a query. */
export function wordsOf(text = ''): string[] {
  return fold(text).match(/\S+/g) ?? [];
}
