import type { Caller } from '../../core/contracts/context.js';
import { checkOptions, whole } from '../../core/setup/option-rules.js';
import { conversationKey, fold, type History, ownerOf, type StoredTurn } from '../history.js';
import { LruMap } from '../lru-map.js';
import { indexOfTerm, type SearchTerm, searchTermsOf } from '../search-terms.js';
import { Leases } from './leases.js';

/** Options of `memoryHistory`. */
export interface MemoryHistoryOptions {
  /** The most characters it holds. Past that it drops the least recently used conversations, then old turns. Default: 20,000,000. */
  readonly maxChars?: number | undefined;
}

interface StoredConversation {
  readonly owner: string;
  /** Oldest first, and never empty. */
  readonly turns: readonly StoredTurn[];
}

/** A bounded history in this process's memory. */
export function memoryHistory(options: MemoryHistoryOptions = {}): History {
  checkOptions('memoryHistory', options, { maxChars: whole() });
  const { maxChars = 20_000_000 } = options;
  const conversations = new LruMap<StoredConversation>({ maxSize: maxChars });
  const leases = new Leases();

  function ownedBy(caller: Caller | undefined): StoredConversation[] {
    const owner = ownerOf(caller);
    return [...conversations.values()].filter((stored) => stored.owner === owner);
  }

  return {
    async save(caller, turn) {
      const key = conversationKey(caller, turn.conversation);
      const stored = conversations.get(key)?.turns ?? [];
      const earlier = stored.find(({ number }) => number === turn.number);
      if ((earlier?.revision ?? 0) !== turn.revision - 1) return false;

      const turns = [...stored.filter((each) => each !== earlier), turn].sort((a, b) => a.number - b.number);
      let size = turns.reduce((sum, each) => sum + sizeOf(each), key.length);
      while (size > maxChars && turns.length > 1) size -= sizeOf(turns.shift() as StoredTurn);
      // The latest turn stays even if it is too large alone: it may be the record of a command.
      conversations.set(key, { owner: ownerOf(caller), turns }, size);
      return true;
    },
    read: async (caller, conversation, maxTurns = Infinity) =>
      conversations.get(conversationKey(caller, conversation))?.turns.slice(-maxTurns) ?? [],
    async search(caller, { text, since, before, limit }) {
      const terms = searchTermsOf(text);
      return ownedBy(caller)
        .flatMap(({ turns }) => turns.toReversed())
        .filter(({ at }) => (!since || at >= since) && (!before || at < before))
        .filter((turn) => turn.text && matchesAll(fold(turn.text), terms))
        .sort(newestFirst)
        .slice(0, limit);
    },
    list: async (caller) =>
      ownedBy(caller)
        .flatMap(({ turns }) => turns.slice(-1))
        .sort(newestFirst)
        .map(({ conversation, at }) => ({ id: conversation, at })),
    async delete(caller, conversation) {
      const key = conversationKey(caller, conversation);
      conversations.delete(key);
      leases.delete(key);
    },
    lease: async (caller, conversation, holder, ttlMs) =>
      leases.take(conversationKey(caller, conversation), holder, ttlMs),
  };
}

function sizeOf({ text, data }: StoredTurn): number {
  return text.length + data.length;
}

function matchesAll(folded: string, terms: readonly SearchTerm[]): boolean {
  return terms.every((term) => indexOfTerm(folded, term) >= 0);
}

function newestFirst(a: StoredTurn, b: StoredTurn): number {
  return b.at.getTime() - a.at.getTime();
}
