import { jsonSchema, type Tool as SdkTool } from 'ai';
import type { HandledContract } from '../core/contracts/contract.js';
import { defineRequest } from '../core/contracts/define.js';
import { checkFields, type Rules } from '../core/setup/check-options.js';
import { FUNCTION, whole } from '../core/setup/option-rules.js';
import { fromJsonSchema } from '../schema/read/from-json-schema.js';
import { portableName } from '../schema/shape/portable-names.js';
import { advertise } from '../schema/tool-schema.js';
import { Arguments } from '../tools/call/arguments.js';
import type { Catalog } from '../tools/catalog.js';
import type { ToolsOptions } from '../tools/options.js';
import { KeywordIndex } from '../tools/search/keyword-index.js';
import { onlyAmong, type ToolRanker } from '../tools/search/tool-index.js';
import type { Toolbox } from '../tools/toolbox.js';
import type { Offers } from './live-record.js';
import { sdkToolSearch } from './sdk.js';

/** How a model searches for tools. */
export interface SearchOptions {
  /** Tools that stay in the prompt, for the callers who are offered them. */
  readonly pin?: readonly HandledContract[] | undefined;
  /** How many tools one search loads. Default: 5. */
  readonly maxResults?: number | undefined;
  /** The search tool's name. Default: `'searchTools'`. */
  readonly name?: string | undefined;
  /** Replaces the keyword ranking. It gets only the tools that this caller can find. */
  readonly rank?: ToolRanker | undefined;
}

type ContractOffers = readonly (Offers[number] & { readonly contract: HandledContract })[];
type Options = ToolsOptions & { readonly search?: boolean | SearchOptions | undefined };

/** What the SDK hands to a search: the deferred tools that were active when the step began. */
interface SdkSearch {
  readonly query: string;
  readonly tools: readonly { readonly name: string; readonly description?: string }[];
}

const RULES: Rules = {
  pin: [
    (pin: HandledContract[]) => Array.isArray(pin) && pin.every((each) => each?.kind),
    'an array of contracts',
  ],
  maxResults: /* @__PURE__ */ whole(),
  name: [(name: string) => typeof name === 'string' && portableName(name) === name, 'letters, digits and _'],
  rank: FUNCTION,
};

/** Never handled. As a contract, the search tool's input gets the dialect and the repairs of any other. */
const Search = /* @__PURE__ */ defineRequest({
  name: 'Search',
  input: /* @__PURE__ */ fromJsonSchema({
    type: 'object',
    properties: { query: { type: 'string', description: 'What you want to do, in a few words' } },
    required: ['query'],
  }),
});

/** One index serves all of a mediator's requests and callers. Each search picks only among its own candidates. */
const indexes = new WeakMap<Catalog, KeywordIndex>();

/** Defers each tool that is not pinned, and adds the SDK's search tool with our ranking behind it. */
export function withSearch(offers: ContractOffers, toolbox: Toolbox, options: Options): Offers {
  const toolSearch = sdkToolSearch();
  if (!toolSearch) {
    throw new Error(
      'Tool search needs AI SDK 7: npm install ai@7. On 6, pick tools with createToolIndex and pass them as contracts.',
    );
  }
  const settings = options.search === true ? {} : options.search || {};
  checkFields('search', settings, RULES);
  const { pin = [], maxResults, name = 'searchTools', rank } = settings;
  const rival = offers.find((offer) => offer.name === name)?.contract;
  if (rival) {
    throw new TypeError(
      `${rival.name} and the search tool would both be "${name}". Rename the search tool: search: { name }.`,
    );
  }

  for (const { contract, tool } of offers) tool.deferLoading = !pin.includes(contract);
  toolbox.checkCount(offers.filter(({ isOffered, tool }) => isOffered && !tool.deferLoading).length + 1);
  const search = (asked: SdkSearch) => find(asked, offers, toolbox, withFallback(rank, toolbox, options));
  // Left unset, `strict` is up to the provider, and a strict search tool would use up Anthropic's budget.
  const tool = {
    ...toolSearch({ search, maxResults }),
    strict: false,
    inputSchema: querySchema(toolbox, options),
  };
  return [...offers, { name, tool, isOffered: true }];
}

async function find(
  { query, tools }: SdkSearch,
  offers: ContractOffers,
  toolbox: Toolbox,
  rank: ToolRanker,
): Promise<string[]> {
  const own = new Map(offers.map(({ name, contract }) => [name, contract]));
  // Deferred tools that the user put beside ours have no other search to be found by.
  const names = new Map(
    tools.map(({ name, description }) => [own.get(name) ?? standIn(name, description), name]),
  );
  const stillOffered = (contracts: readonly HandledContract[]): HandledContract[] => {
    const offered = new Set(toolbox.list().flatMap(({ contract, isOffered }) => (isOffered ? contract : [])));
    return contracts.filter((contract) => offered.has(contract) || !own.has(names.get(contract) as string));
  };
  // A group may be disabled while the model is writing its query, and again while a ranker is at work.
  const ranked = await rank(query, stillOffered([...names.keys()]));
  return stillOffered(ranked).map((contract) => names.get(contract) as string);
}

function standIn(name: string, description: string | undefined): HandledContract {
  return defineRequest({ name, description });
}

/** Keywords answer when the user's ranker fails. The SDK would show its error, secrets and all, to the model. */
function withFallback(rank: ToolRanker | undefined, { catalog }: Toolbox, options: Options): ToolRanker {
  return async (query, contracts) => {
    try {
      if (rank) return onlyAmong(new Set(contracts), await rank(query, [...contracts]));
    } catch (error) {
      const { onWarning = console.warn } = options;
      onWarning(`search.rank failed with ${JSON.stringify(String(error))}, so keywords were used.`);
    }
    const index = indexes.get(catalog) ?? new KeywordIndex();
    indexes.set(catalog, index);
    const all = [...catalog.entries.values()].map(({ contract }) => contract);
    return index.hold(new Set([...all, ...contracts])).rank(query, contracts);
  };
}

/** The SDK's own schema checks nothing, and answers a missing query with a TypeError from its insides. */
function querySchema({ dialect }: Toolbox, options: Options): SdkTool['inputSchema'] {
  const advertised = advertise(Search, dialect);
  return jsonSchema(advertised.schema as never, {
    validate(sent) {
      const value = new Arguments(Search, advertised, options).normalize(sent)
        .json as Partial<SdkSearch> | null;
      return typeof value?.query === 'string'
        ? { success: true, value }
        : { success: false, error: new Error('query: expected a string that says what you want to do') };
    },
  });
}
