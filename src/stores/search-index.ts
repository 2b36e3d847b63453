// The tokens that the SQL histories index. A token is the hash of a trigram: three letters in a row of a word.
// A turn that contains a word has all of its trigrams, so the index lists every turn that can match (the
// candidates), and the database checks only those. To change the tokens takes a new version of the tables.
import type { SearchTerm } from './search-terms.js';

/** With this many candidates the words are common, and reading the newest turns first finds them sooner. */
export const MAX_CANDIDATES = 1_000;

/** More tokens would slow the lookup, and hardly narrow the search. */
const MAX_QUERY_TOKENS = 32;
/** From this code point on (Chinese, Japanese, Korean, emoji), one or two characters can be a whole word. */
const FIRST_IDEOGRAPHIC = 0x2e80;

/** The tokens under which a turn is indexed. The first is the hash of its owner, so other callers' turns are skipped. */
export function indexTokensOf(owner: string, folded: string): number[] {
  const tokens = new Set([hash(owner, 0, owner.length)]);
  for (const word of new Set(folded.split(/\s+/))) {
    for (let start = 0; start < word.length; start++) {
      const shortest = word.charCodeAt(start) >= FIRST_IDEOGRAPHIC ? 1 : 3;
      for (let end = start + shortest; end <= Math.min(start + 3, word.length); end++)
        tokens.add(hash(word, start, end));
    }
  }
  return [...tokens];
}

/** The tokens that every matching turn has, or `undefined` if the words are too short to have any. */
export function queryTokensOf(owner: string, terms: readonly SearchTerm[]): number[] | undefined {
  const tokens = indexTokensOf(owner, terms.map(({ root }) => root).join(' '));
  return tokens.length > 1 ? tokens.slice(0, MAX_QUERY_TOKENS) : undefined;
}

/** FNV-1a, cut to 31 bits. A collision only adds a candidate. */
function hash(text: string, start: number, end: number): number {
  let state = 0x811c9dc5;
  for (let index = start; index < end; index++) state = Math.imul(state ^ text.charCodeAt(index), 0x01000193);
  return state & 0x7fffffff;
}
