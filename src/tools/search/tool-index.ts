import { isThenable } from '../../core/async/is-thenable.js';
import type { Contract, HandledContract } from '../../core/contracts/contract.js';
import { checkFields } from '../../core/setup/check-options.js';
import { FUNCTION } from '../../core/setup/option-rules.js';
import { whyNoTool } from '../catalog.js';
import { limit as limitRule } from '../options.js';
import { rankByKeywords } from './keyword-ranker.js';
import { onlyAmong, type ToolRanker } from './ranker.js';

/** Finds tools by what they do. `Found` is a promise only if the ranker answers with one. */
export interface ToolIndex<Found> {
  /** The contracts that suit a query, best first: at most `limit`, which is 5 by default. */
  search(query: string, limit?: number): Found;
}

type ToolsAmong<C extends Contract> = C extends HandledContract
  ? C
  : C extends Contract<'event'>
    ? never
    : HandledContract;
type FoundBy<Answer, C> = Answer extends PromiseLike<unknown> ? Promise<C[]> : C[];

/**
 * Indexes contracts by their names, descriptions, tags, fields and enum values, at the first search.
 * Those that are not tools are left out. `rank` replaces the keyword ranking, with embeddings for example.
 */
export function createToolIndex<
  C extends Contract,
  Answer extends ReturnType<ToolRanker> = readonly HandledContract[],
>(
  contracts: Iterable<C>,
  options?: { readonly rank?: ((query: string, contracts: readonly ToolsAmong<C>[]) => Answer) | undefined },
): ToolIndex<FoundBy<Answer, ToolsAmong<C>>>;
export function createToolIndex(
  contracts: Iterable<Contract>,
  options: { readonly rank?: ToolRanker | undefined } = {},
): ToolIndex<HandledContract[] | Promise<HandledContract[]>> {
  checkFields('createToolIndex', options, { rank: FUNCTION });
  const tools = toolsAmong(contracts);
  const rank: ToolRanker = options.rank ?? rankByKeywords;
  return {
    search(query, limit = 5) {
      if (typeof query !== 'string') throw new TypeError('search() needs its query as a string.');
      checkFields('search()', { limit }, { limit: limitRule(0) });
      const best = (ranked: readonly HandledContract[]) => onlyAmong(tools, ranked).slice(0, limit);
      const answer = rank(query, [...tools]);
      return isThenable(answer) ? Promise.resolve(answer).then(best) : best(answer);
    },
  };
}

function toolsAmong(contracts: Iterable<Contract>): Set<HandledContract> {
  const given = contracts?.[Symbol.iterator] && [...contracts];
  if (!given?.every((contract) => contract?.kind))
    throw new TypeError('createToolIndex needs an array of contracts, such as defineRequest makes.');
  return new Set(given.filter((contract): contract is HandledContract => !whyNoTool(contract)));
}
