import type {
  CallToolRequestParams,
  CallToolResult,
  InputRequiredResult,
  Tool as McpTool,
  Server,
  ServerContext,
} from '@modelcontextprotocol/server';
import type { Caller } from '../../core/contracts/context.js';
import type { Mediator } from '../../core/mediator.js';
import { alwaysInMemory } from '../../tools/approval/always-approved.js';
import { ResultLog } from '../../tools/known/result-log.js';
import type { Tool } from '../../tools/tool.js';
import { ToolCall } from '../../tools/tool-call.js';
import { Toolbox } from '../../tools/toolbox.js';
import type { McpOptions } from '../options.js';
import type { Sdk } from '../sdk.js';
import { CallRunner, type CallSource, type ClientKind } from './call-runner.js';
import { toListing } from './listing.js';
import { unknownTool } from './result.js';
import { SearchTools } from './search-tools.js';

/** A mediator's tools in MCP's terms, whatever the transport. */
export class ToolServer {
  readonly #sdk: Sdk;
  readonly #options: McpOptions;
  readonly #toolbox: Toolbox;
  readonly #runner: CallRunner;
  readonly #search: SearchTools | undefined;

  constructor(sdk: Sdk, mediator: Mediator, options: McpOptions) {
    this.#sdk = sdk;
    this.#options = { ...options };
    this.#toolbox = new Toolbox(mediator, this.#options);
    this.#runner = new CallRunner(sdk, this.#options, (message) => this.#toolbox.warn(message));
    this.#search = options.search ? new SearchTools(this.#toolbox, this.#options) : undefined;
    // A contract that cannot be a tool throws now, and not at some client's first request.
    this.#toolbox.list().forEach(toListing);
  }

  /** Calls back once after each burst of changes to the tools. Returns the function that stops it. */
  watch(watcher: () => void): () => void {
    let isDue = false;
    return this.#toolbox.watch(() => {
      if (isDue) return;
      isDue = true;
      queueMicrotask(() => {
        isDue = false;
        watcher();
      });
    });
  }

  /** An SDK server for one connection or, if there is no session, for one request. */
  open(kind: ClientKind, callerOf: (ctx: ServerContext) => Caller | undefined): Server {
    const { name = 'tool-mediator', version = '0.0.0', instructions } = this.#options;
    // `McpServer` would check arguments itself, before they are repaired and where no middleware sees it.
    const server = new this.#sdk.Server(
      { name, version },
      { capabilities: { tools: { listChanged: kind !== 'legacy-stateless' } }, instructions },
    );
    // Not the protocol's own session id, which would let whoever reads a log act in the session.
    const connection = {
      kind,
      server,
      session: crypto.randomUUID(),
      always: alwaysInMemory(),
      results: new ResultLog(),
    };
    server.setRequestHandler('tools/list', (_request, ctx) => ({ tools: this.#list(callerOf(ctx)) }));
    server.setRequestHandler('tools/call', ({ params }, ctx) =>
      this.#call(params, { connection, caller: callerOf(ctx), ctx }),
    );
    return server;
  }

  #list(caller: Caller | undefined): McpTool[] {
    const offered = this.#toolsFor(caller).filter(({ isOffered }) => isOffered);
    return this.#search ? this.#search.list(offered) : offered.map(toListing);
  }

  #call(
    { name, arguments: sent = {} }: CallToolRequestParams,
    source: CallSource,
  ): Promise<CallToolResult | InputRequiredResult> {
    const tools = (): Tool[] => this.#toolsFor(source.caller);
    const run = (call: ToolCall) => this.#runner.run(call, source);
    if (name === this.#search?.searchName) return this.#search.search(sent, tools);
    if (name === this.#search?.callName) return this.#search.call(sent, tools(), run);
    const tool = tools().find((each) => each.name === name);
    if (!tool) throw new this.#sdk.ProtocolError(this.#sdk.INVALID_PARAMS, unknownTool(name));
    return run(new ToolCall(tool, sent));
  }

  #toolsFor(caller: Caller | undefined): Tool[] {
    try {
      return this.#toolbox.list(caller);
    } catch (error) {
      // The SDK would send the error's own words.
      console.error('tool-mediator: the MCP tools could not be listed:', error);
      throw new Error('The tools could not be listed. The reason is in the log of the server.');
    }
  }
}
