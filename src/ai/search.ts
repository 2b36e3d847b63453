import { jsonSchema, type ModelMessage, type Tool as SdkTool, type UIMessage } from 'ai';
import type { HandledContract } from '../core/contracts/contract.js';
import { defineRequest } from '../core/contracts/define.js';
import { checkFields } from '../core/setup/check-options.js';
import { advertise } from '../schema/tool-schema.js';
import { Arguments } from '../tools/call/arguments.js';
import type { ToolsOptions } from '../tools/options.js';
import { SEARCH_OPTIONS, SEARCH_TOOL_NAME, type ToolSearchOptions } from '../tools/search/options.js';
import { searchContract } from '../tools/search/search-contract.js';
import type { Toolbox } from '../tools/toolbox.js';
import type { Offers } from './live-record.js';
import { loadedTools } from './loaded-tools.js';
import { sdkToolSearch } from './sdk.js';

/** How a model searches for tools. */
export interface SearchOptions extends ToolSearchOptions {
  /** The chat so far. The tools that were found or called in it stay loaded. */
  readonly messages?: readonly (ModelMessage | UIMessage)[] | undefined;
}

type ContractOffers = readonly (Offers[number] & { readonly contract: HandledContract })[];
type Options = ToolsOptions & { readonly search?: boolean | SearchOptions | undefined };

/** What the SDK hands to a search: the deferred tools that were active when the step began. */
interface SdkSearch {
  readonly query: string;
  readonly tools: readonly { readonly name: string; readonly description?: string }[];
}

/** Defers each tool that is not pinned or loaded, and adds the SDK's search tool with our ranking behind it. */
export function withSearch(offers: ContractOffers, toolbox: Toolbox, options: Options): Offers {
  const toolSearch = sdkToolSearch();
  if (!toolSearch) {
    throw new Error(
      'Tool search needs AI SDK 7: npm install ai@7. On 6, pick tools with createToolIndex and pass them as contracts.',
    );
  }
  const settings = options.search === true ? {} : options.search || {};
  checkFields('search', settings, { ...SEARCH_OPTIONS, messages: [Array.isArray, 'an array of messages'] });
  const { pin = [], maxResults, name = SEARCH_TOOL_NAME, rank, messages = [] } = settings;
  const namesake = offers.find((offer) => offer.name === name)?.contract;
  if (namesake) {
    throw new TypeError(
      `${namesake.name} and the search tool would both be "${name}". Rename the search tool: search: { name }.`,
    );
  }

  const loaded = loadedTools(messages, name);
  for (const offer of offers)
    offer.tool.deferLoading = !pin.includes(offer.contract) && !loaded.has(offer.name);
  toolbox.checkCount(offers.filter(({ isOffered, tool }) => isOffered && !tool.deferLoading).length + 1);

  async function search({ query, tools }: SdkSearch): Promise<string[]> {
    // Loaded on demand, to keep the ranking out of the bundles of applications that never search.
    const { findTools } = await import('../tools/search/find-tools.js');
    const { candidates, nameOf } = searchable(tools, offers, toolbox);
    return (await findTools({ query, candidates, rank, onWarning: options.onWarning })).map(nameOf);
  }

  const sdkTool = toolSearch({ search, maxResults });
  const tool = {
    ...sdkTool,
    description: `${sdkTool.description} A tool that you already have may not be listed.`,
    // Left unset, `strict` is up to the provider, and a strict search tool would use up Anthropic's budget.
    strict: false,
    inputSchema: querySchema(toolbox, options),
  };
  return [...offers, { name, tool, isOffered: true }];
}

/** The SDK's deferred tools as contracts. The user's own, put beside ours, get a contract that only describes them. */
function searchable(tools: SdkSearch['tools'], offers: ContractOffers, toolbox: Toolbox) {
  const ours = new Map(offers.map(({ name, contract }) => [name, contract]));
  const names = new Map(
    tools.map(({ name, description }) => [ours.get(name) ?? defineRequest({ name, description }), name]),
  );
  const nameOf = (contract: HandledContract): string => names.get(contract) as string;
  // A group may have been disabled since the step began.
  const candidates = (): HandledContract[] => {
    const offered = new Set(toolbox.list().flatMap(({ contract, isOffered }) => (isOffered ? contract : [])));
    return [...names.keys()].filter((contract) => offered.has(contract) || !ours.has(nameOf(contract)));
  };
  return { candidates, nameOf };
}

/** The SDK's own schema checks nothing, and answers a missing query with a TypeError from its insides. */
function querySchema({ dialect }: Toolbox, options: Options): SdkTool['inputSchema'] {
  const contract = searchContract();
  const advertised = advertise(contract, dialect);
  return jsonSchema(advertised.schema as never, {
    validate(sent) {
      const value: Partial<SdkSearch> = new Arguments(contract, advertised, options).normalize(sent).json;
      return typeof value.query === 'string'
        ? { success: true, value }
        : { success: false, error: new Error('query: expected a string that says what you want to do') };
    },
  });
}
