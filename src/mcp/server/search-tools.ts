// Search over MCP is two tools: one finds tools, and one calls them. Adding what is found to `tools/list` would
// need a session, and a client that lists the tools again in the middle of a turn.
import type { CallToolResult, InputRequiredResult, Tool as McpTool } from '@modelcontextprotocol/server';
import * as z from 'zod/v4';
import type { HandledContract } from '../../core/contracts/contract.js';
import { defineRequest } from '../../core/contracts/define.js';
import { checkFields } from '../../core/setup/check-options.js';
import { advertise } from '../../schema/tool-schema.js';
import { Arguments } from '../../tools/call/arguments.js';
import { MAX_RESULT_CHARS } from '../../tools/call/result.js';
import { withCallRepairs } from '../../tools/repair/call-repairs.js';
import { repairName } from '../../tools/repair/repair-name.js';
import { findTools } from '../../tools/search/find-tools.js';
import { MAX_RESULTS, SEARCH_OPTIONS, SEARCH_TOOL_NAME, TOOL_NAME } from '../../tools/search/options.js';
import { searchContract } from '../../tools/search/search-contract.js';
import type { Tool } from '../../tools/tool.js';
import { ToolCall } from '../../tools/tool-call.js';
import type { Toolbox } from '../../tools/toolbox.js';
import type { McpOptions, McpSearchOptions } from '../options.js';
import { toListing, toSearchResult } from './listing.js';
import { toErrorResult, unknownTool } from './result.js';

type Sent = Record<string, unknown>;
type Result = CallToolResult | InputRequiredResult;

/** Never handled. As a contract, the input of the tool that calls others gets a dialect and repairs. */
const CallTool = /* @__PURE__ */ defineRequest({
  name: 'CallTool',
  input: /* @__PURE__ */ z.object({
    name: z.string().describe("The tool's exact name"),
    arguments: z.record(z.string(), z.unknown()).optional().describe("As that tool's inputSchema asks"),
  }),
});

/** The two tools through which a client reaches all the others. */
export class SearchTools {
  readonly searchName: string;
  readonly callName: string;
  readonly #settings: McpSearchOptions;
  readonly #toolbox: Toolbox;
  readonly #options: McpOptions;

  constructor(toolbox: Toolbox, options: McpOptions) {
    this.#settings = options.search === true ? {} : options.search || {};
    checkFields('search', this.#settings, { ...SEARCH_OPTIONS, callName: TOOL_NAME });
    this.searchName = this.#settings.name ?? SEARCH_TOOL_NAME;
    this.callName = this.#settings.callName ?? 'callTool';
    this.#toolbox = toolbox;
    this.#options = options;
    if (this.searchName === this.callName) throw new TypeError('search: "name" and "callName" must differ.');
    const rival = toolbox.list().find((tool) => this.#isOwn(tool));
    if (rival) {
      throw new TypeError(
        `${rival.contract.name} and a tool that search adds would both be "${rival.name}". Rename that one: search: { name, callName }.`,
      );
    }
  }

  /** What `tools/list` shows: the pinned tools among those offered, and these two. */
  list(offered: readonly Tool[]): McpTool[] {
    const { pin = [], maxResults = MAX_RESULTS } = this.#settings;
    const pinned = offered.filter((tool) => pin.includes(tool.contract) && !this.#isOwn(tool));
    return [
      ...pinned.map(toListing),
      {
        name: this.searchName,
        description: `Searches this server's tools, which are too many to list. Returns up to ${maxResults}, each with its inputSchema. Run one with ${this.callName}. If none suits, try other words.`,
        inputSchema: this.#schemaOf(searchContract()),
        annotations: { readOnlyHint: true, destructiveHint: false },
      },
      {
        name: this.callName,
        description: `Runs a tool that ${this.searchName} has found, and returns its result.`,
        inputSchema: this.#schemaOf(CallTool),
      },
    ];
  }

  /** Answers a search. `tools` gives the caller's tools as they are at that moment. */
  async search(sent: Sent, tools: () => readonly Tool[]): Promise<CallToolResult> {
    const { query } = this.#normalize(searchContract(), sent).json as Sent;
    if (typeof query !== 'string')
      return toErrorResult('invalid_input: query: expected a string that says what you want to do');
    const { rank, maxResults = MAX_RESULTS } = this.#settings;
    const { onWarning, maxResultChars = MAX_RESULT_CHARS } = this.#options;
    const offered = () => new Map(tools().flatMap((tool) => (tool.isOffered ? [[tool.contract, tool]] : [])));
    const ranked = await findTools({ query, candidates: () => [...offered().keys()], rank, onWarning });
    const current = offered();
    const found = ranked.flatMap((contract) => current.get(contract) ?? []).slice(0, maxResults);
    return { content: [{ type: 'text', text: JSON.stringify(toSearchResult(found, maxResultChars)) }] };
  }

  /** Runs the tool that a call names, as if the client had called it directly. */
  async call(sent: Sent, tools: readonly Tool[], run: (call: ToolCall) => Promise<Result>): Promise<Result> {
    // The inner arguments are left for their own tool to read, so that middleware hears of what was repaired.
    const { arguments: inner, ...outer } = sent;
    const { json, isValid } = this.#normalize(CallTool, outer);
    if (!isValid) {
      return toErrorResult(
        `invalid_input: ${this.callName} takes only "name" and "arguments". Put the tool's own fields in "arguments".`,
      );
    }
    const { name, arguments: repaired } = json as { name: string; arguments?: Sent };
    const call = this.#callOf(name, inner ?? repaired ?? {}, tools);
    if (!call)
      return toErrorResult(`not_found: ${unknownTool(name)}. Find its name with ${this.searchName}.`);
    const result = await run(call);
    // No output schema was listed for it, and a client might show it to the model in place of the capped text.
    return 'structuredContent' in result ? { ...result, structuredContent: undefined } : result;
  }

  /** The model writes this name itself, so it is repaired if only one offered tool can be meant. */
  #callOf(name: string, sent: unknown, tools: readonly Tool[]): ToolCall | undefined {
    const named = tools.find((tool) => tool.name === name);
    if (named) return new ToolCall(named, sent);
    if (this.#options.repair === false) return undefined;
    const offered = tools.flatMap((tool) => (tool.isOffered ? tool.name : []));
    const repairedName = repairName(name, offered, (each) => this.#toolbox.catalog.has(each));
    const meant = tools.find((tool) => tool.name === repairedName);
    if (!meant) return undefined;
    const normalized = withCallRepairs(meant.arguments.normalize(sent), { name: true, syntax: false });
    return new ToolCall(meant, normalized.json, normalized);
  }

  #isOwn({ name }: Tool): boolean {
    return name === this.searchName || name === this.callName;
  }

  #schemaOf(contract: HandledContract): McpTool['inputSchema'] {
    return advertise(contract, this.#toolbox.dialect).schema as McpTool['inputSchema'];
  }

  #normalize(contract: HandledContract, sent: Sent) {
    return new Arguments(contract, advertise(contract, this.#toolbox.dialect), this.#options).normalize(sent);
  }
}
