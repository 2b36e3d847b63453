import type { HandledContract } from '../../core/contracts/contract.js';

/** Picks from `contracts` those that suit a query, best first. Anything else in its answer is ignored. */
export type ToolRanker<C extends HandledContract = HandledContract> = (
  query: string,
  contracts: readonly C[],
) => readonly C[] | PromiseLike<readonly C[]>;

/** A ranker's answer without repeats, and without anything that it was not asked about. */
export function onlyAmong<C>(candidates: ReadonlySet<C>, ranked: readonly C[]): C[] {
  if (!Array.isArray(ranked) || ranked.some((each) => !each?.kind))
    throw new TypeError('rank must answer with an array of the contracts that it was given, best first.');
  return [...new Set(ranked)].filter((contract) => candidates.has(contract));
}
