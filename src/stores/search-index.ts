// What the SQL histories index. A turn is filed under the n-grams of its words, and a substring's n-grams are
// among those of the word it is part of. So the index finds every turn that can match, and the database then
// checks only those. The tokens are a stored format: to change them takes a new version of the tables.
import type { SearchTerm } from './search-terms.js';

/** With this many candidates the words are common, and reading the newest turns first finds them sooner. */
export const MAX_CANDIDATES = 1_000;

/** More would cost the index time, and hardly narrow the search. */
const MAX_QUERY_TOKENS = 32;
/** From here on, in Chinese, Japanese, Korean and emoji, one or two characters can be a whole word. */
const FIRST_IDEOGRAPHIC = 0x2e80;

/** The tokens under which a turn is indexed. One stands for its owner. */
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
