import type {
  CallToolResult,
  ClientCapabilities,
  InputRequiredResult,
  ProtocolEra,
  Server,
  ServerContext,
} from '@modelcontextprotocol/server';
import type { Caller } from '../core/contracts/context.js';
import { MediatorError } from '../core/contracts/errors.js';
import type { Mediator } from '../core/mediator.js';
import { anySignal } from '../core/pipeline/any-signal.js';
import type { Invocation } from '../tools/call/tool-call.js';
import type { Tool } from '../tools/tool.js';
import { Toolbox } from '../tools/toolbox.js';
import { Approvals, canAsk, type ToolRequest } from './approval.js';
import { toListing } from './listing.js';
import type { McpOptions } from './options.js';
import { outputOf } from './output.js';
import { asProgress, gather } from './progress.js';
import { toResult } from './result.js';
import type { Sdk } from './sdk.js';

/** A mediator's tools in MCP's terms, whatever the transport. */
export class ToolServer {
  readonly #sdk: Sdk;
  readonly #options: McpOptions;
  readonly #toolbox: Toolbox;
  readonly #approvals: Approvals;

  constructor(sdk: Sdk, mediator: Mediator, options: McpOptions) {
    this.#sdk = sdk;
    this.#options = options;
    this.#toolbox = new Toolbox(mediator, options);
    this.#approvals = new Approvals(sdk, options);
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

  /** An SDK server for one connection or, over HTTP from 2026-07-28, for one request. */
  open(era: ProtocolEra, callerOf: (ctx: ServerContext) => Caller | undefined): Server {
    const { Server, ProtocolError, INVALID_PARAMS } = this.#sdk;
    const { name = 'tool-mediator', version = '0.0.0', instructions } = this.#options;
    // `McpServer` would check arguments itself, before they are repaired and where no middleware sees it.
    const server = new Server(
      { name, version },
      { capabilities: { tools: { listChanged: true } }, instructions },
    );
    server.setRequestHandler('tools/list', (_request, ctx) => ({
      tools: this.#toolsFor(callerOf(ctx))
        .filter(({ isOffered }) => isOffered)
        .map(toListing),
    }));
    server.setRequestHandler('tools/call', ({ params }, ctx) => {
      const caller = callerOf(ctx);
      const tool = this.#toolsFor(caller).find((each) => each.name === params.name);
      if (!tool)
        throw new ProtocolError(INVALID_PARAMS, `Unknown tool: ${JSON.stringify(params.name.slice(0, 128))}`);
      const request = { tool, args: params.arguments ?? {}, caller, mcpReq: ctx.mcpReq };
      // In a session a lost connection cancels nothing, but a stream that nobody reads might never end.
      const signal = anySignal(
        tool.contract.kind === 'stream' ? ctx.http?.req?.signal : undefined,
        ctx.mcpReq.signal,
      );
      // Request ids repeat from one client to the next, so they cannot name a call.
      const toolCallId = crypto.randomUUID();
      const invocation: Invocation = { via: 'mcp', toolCallId, actor: { ...this.#options, caller }, signal };
      return era === 'modern'
        ? this.#callInRounds(request, invocation)
        : this.#call(request, {
            ...invocation,
            askApproval: canAsk(server.getClientCapabilities()) ? this.#approvals.askNow(request) : undefined,
          });
    });
    return server;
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

  async #callInRounds(
    request: ToolRequest,
    invocation: Invocation,
  ): Promise<CallToolResult | InputRequiredResult> {
    const { tool, args, mcpReq } = request;
    const envelope = mcpReq.envelope as Record<string, ClientCapabilities> | undefined;
    if (!tool.contract.approval || this.#options.approve) return this.#call(request, invocation);
    const spendApproval = this.#approvals.answerIn(request);
    const mayAsk = !spendApproval && canAsk(envelope?.[this.#sdk.CLIENT_CAPABILITIES_META_KEY]);
    if (mayAsk && (await tool.wouldAsk(args, invocation))) return this.#approvals.askAsResult(request);
    return this.#call(request, { ...invocation, spendApproval });
  }

  async #call({ tool, args, mcpReq }: ToolRequest, given: Invocation): Promise<CallToolResult> {
    let note: string | undefined;
    let json: unknown;
    const invocation: Invocation = { ...given, onNote: (left) => (note = left) };
    try {
      json = await (tool.contract.kind === 'stream'
        ? gather(tool.stream(args, invocation), asProgress(mcpReq, tool.contract))
        : tool.call(args, invocation));
    } catch (error) {
      // Anything else is the reason for an abort, which gets no answer.
      if (!(error instanceof MediatorError)) throw error;
      return { isError: true, content: [{ type: 'text', text: error.message }] };
    }
    const output = outputOf(tool.contract);
    return toResult(
      this.#sdk,
      tool.forModel(json, note),
      output && ((text) => output.structure(json, text, this.#options.maxStructuredChars)),
    );
  }
}
