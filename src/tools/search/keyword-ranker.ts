import type { HandledContract } from '../../core/contracts/contract.js';
import { toolNameOf } from '../catalog.js';
import { scoresOf } from './bm25.js';
import { termsOf } from './terms.js';
import { documentOf } from './tool-terms.js';

/** A query may be a whole pasted message. Its start says what it is about. */
const MAX_QUERY_CHARS = 4000;

/** A word such as `get_issue`, `getIssue` or `issues.get`, which unlike "issue" can only be meant as a name. */
const COMPOUND_WORD = /[a-z\d][A-Z]|\w[-_.]\w/;

/**
 * The contracts that a query names, then those that share a term with it, best first. Equals keep their order.
 * Only these contracts are compared, so one that is hidden from a caller has no effect on what they find.
 */
export function rankByKeywords<C extends HandledContract>(query: string, contracts: readonly C[]): C[] {
  const start = query.slice(0, MAX_QUERY_CHARS);
  const scores = scoresOf(contracts.map(documentOf), new Set(termsOf(start)));
  const nameMatchOf = nameMatcher(start);
  return contracts
    .map((contract, index) => ({ contract, nameMatch: nameMatchOf(contract), score: scores[index] ?? 0 }))
    .filter(({ nameMatch, score }) => nameMatch > 0 || score > 0)
    .sort((a, b) => b.nameMatch - a.nameMatch || b.score - a.score)
    .map(({ contract }) => contract);
}

/** 3 if the query is a tool's name, 2 if it is but for case and punctuation, 1 if it has the name in it, or 0. */
function nameMatcher(query: string): (contract: HandledContract) => number {
  const exact = query.trim();
  const loose = looseName(query);
  const mentioned = new Set(
    query
      .split(/[^\w.-]+/)
      .filter((word) => COMPOUND_WORD.test(word))
      .map(looseName),
  );
  return (contract) => {
    const names = [toolNameOf(contract), contract.name];
    if (names.includes(exact)) return 3;
    const looseNames = names.map(looseName).filter(Boolean);
    if (looseNames.includes(loose)) return 2;
    return looseNames.some((name) => mentioned.has(name)) ? 1 : 0;
  };
}

function looseName(text: string): string {
  return text.toLowerCase().replace(/[\s_.\-"'`()]+/g, '');
}
