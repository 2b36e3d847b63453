import type { HandledContract } from '../../core/contracts/contract.js';
import { rankByKeywords } from './keyword-ranker.js';
import { onlyAmong, type ToolRanker } from './ranker.js';

/** One search by a model. */
export interface ToolSearch {
  readonly query: string;
  /** The contracts that this caller can find, as things stand. */
  readonly candidates: () => readonly HandledContract[];
  readonly rank: ToolRanker | undefined;
  readonly onWarning: ((message: string) => void) | undefined;
}

/** The candidates that suit a model's query, best first. */
export async function findTools(search: ToolSearch): Promise<HandledContract[]> {
  const { query, candidates, rank, onWarning = console.warn } = search;
  try {
    if (rank) {
      const ranked = await rank(query, candidates());
      // Asked again, since a group may have been disabled while the ranker was at work.
      return onlyAmong(new Set(candidates()), ranked);
    }
  } catch (error) {
    // Not thrown on: the model would read the error, which may hold a secret.
    onWarning(`search.rank failed with ${JSON.stringify(String(error))}, so keywords were used.`);
  }
  return rankByKeywords(query, candidates());
}
