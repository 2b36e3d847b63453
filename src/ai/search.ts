import type { HandledContract } from '../core/contract.js';
import type { Offers } from './live.js';
import { sdkToolSearch } from './sdk.js';

/** How a model searches for tools. */
export interface SearchOptions {
  /** Tools that stay in the prompt. */
  readonly pin?: readonly HandledContract[] | undefined;
}

/** Defers each tool that is not pinned, and adds the SDK's search tool. */
export function withSearch(
  offers: readonly (Offers[number] & { readonly contract: HandledContract })[],
  { pin = [] }: SearchOptions,
): Offers {
  const toolSearch = sdkToolSearch();
  if (!toolSearch) throw new Error('Tool search needs AI SDK 7. Upgrade it: npm install ai@7');
  for (const { contract, tool } of offers) tool.deferLoading = !pin.includes(contract);
  return [...offers, { name: 'searchTools', tool: toolSearch(), isOffered: true }];
}
