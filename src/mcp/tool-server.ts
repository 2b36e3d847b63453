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
import type { Invocation } from '../tools/invocation.js';
import type { Tool } from '../tools/tool.js';
import { ToolCall } from '../tools/tool-call.js';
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
    this.#options = { ...options };
    this.#toolbox = new Toolbox(mediator, this.#options);
    this.#approvals = new Approvals(sdk, options, (message) => this.#toolbox.warn(message));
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
    // Not the protocol's own session id, which would let whoever reads a log act in the session.
    const session = crypto.randomUUID();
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
      // In a session a lost connection cancels nothing, but a stream that nobody reads might never end.
      const signal = anySignal(
        tool.contract.kind === 'stream' ? ctx.http?.req?.signal : undefined,
        ctx.mcpReq.signal,
      );
      // Request ids repeat from one client to the next, so they cannot name a call.
      const toolCallId = crypto.randomUUID();
      const { values, approve } = this.#options;
      const invocation: Invocation = {
        via: 'mcp',
        toolCallId,
        actor: { caller, values, approve, session },
        signal,
      };
      const request = { call: new ToolCall(tool, params.arguments ?? {}), invocation, mcpReq: ctx.mcpReq };
      if (era === 'modern') return this.#callInRounds(request);
      const askApproval = canAsk(server.getClientCapabilities())
        ? this.#approvals.askNow(request)
        : undefined;
      return this.#call(request, { ...invocation, askApproval });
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

  async #callInRounds(request: ToolRequest): Promise<CallToolResult | InputRequiredResult> {
    const { call, invocation, mcpReq } = request;
    if (!call.tool.contract.approval || this.#options.approve) return this.#call(request, invocation);
    const resumed = await this.#approvals.resume(request);
    if (resumed) return this.#call(request, resumed);
    const envelope = mcpReq.envelope as Record<string, ClientCapabilities> | undefined;
    const mayAsk = canAsk(envelope?.[this.#sdk.CLIENT_CAPABILITIES_META_KEY]);
    if (!mayAsk || !(await call.needsApproval(invocation))) return this.#call(request, invocation);
    return this.#approvals
      .askAsResult(request)
      .catch((refusal) => this.#call(request, { ...invocation, refusal }));
  }

  async #call({ call, mcpReq }: ToolRequest, invocation: Invocation): Promise<CallToolResult> {
    const { tool } = call;
    let json: unknown;
    try {
      json = await (tool.contract.kind === 'stream'
        ? gather(call.stream(invocation), asProgress(mcpReq, tool.contract))
        : call.run(invocation));
    } catch (error) {
      // Anything else is the reason for an abort, which gets no answer.
      if (!(error instanceof MediatorError)) throw error;
      return { isError: true, content: [{ type: 'text', text: error.message }] };
    }
    const output = outputOf(tool.contract);
    return toResult(
      this.#sdk,
      call.forModel(json),
      output && ((text) => output.structure(json, text, this.#options.maxStructuredChars)),
    );
  }
}
