import type {
  CallToolResult,
  ClientCapabilities,
  InputRequiredResult,
  Server,
  ServerContext,
} from '@modelcontextprotocol/server';
import { anySignal } from '../../core/async/any-signal.js';
import type { Caller } from '../../core/contracts/context.js';
import { MediatorError } from '../../core/contracts/errors.js';
import { continueTrace } from '../../core/contracts/trace-context.js';
import { asText } from '../../schema/json/values.js';
import { streamResult } from '../../tools/adopted.js';
import type { AlwaysApproved } from '../../tools/approval/always-approved.js';
import { catalogOf } from '../../tools/catalog.js';
import type { Invocation } from '../../tools/invocation.js';
import type { ResultLog } from '../../tools/known/result-log.js';
import type { ToolCall } from '../../tools/tool-call.js';
import { askDuringCall, refuseWithoutSession } from '../approval/during-call.js';
import { canShowForm } from '../approval/form.js';
import { ApprovalRounds } from '../approval/rounds.js';
import { APPROVAL_TIMEOUT_MS, type McpOptions } from '../options.js';
import type { Sdk } from '../sdk.js';
import type { ToolRequest } from '../tool-request.js';
import { outputOf } from './output.js';
import { gather, Progress } from './progress.js';
import { toErrorResult, toResult } from './result.js';

/** The SDK calls MCP 2025-11-25 and earlier "legacy", and later revisions "modern". Those never have a session. */
export type ClientKind = 'modern' | 'legacy' | 'legacy-stateless';

/** One client's connection or, if there is no session, one request. */
export interface Connection {
  readonly kind: ClientKind;
  readonly server: Server;
  /** The id in each call's origin, under which its questions are recorded. */
  readonly session: string;
  readonly always: AlwaysApproved;
  /** Its results, as evidence for `unlessKnown`. MCP never shows a server what the user wrote. */
  readonly results: ResultLog;
}

/** Where a call came from. */
export interface CallSource {
  readonly connection: Connection;
  readonly caller: Caller | undefined;
  readonly ctx: ServerContext;
}

interface RunningRequest extends ToolRequest {
  readonly progress: Progress;
  readonly results: ResultLog;
}

/** Runs a tool call through the pipeline, and gets approval in the way that its client can give it. */
export class CallRunner {
  readonly #sdk: Sdk;
  readonly #options: McpOptions;
  readonly #warn: (message: string) => void;
  readonly #rounds: ApprovalRounds;

  constructor(sdk: Sdk, options: McpOptions, warn: (message: string) => void) {
    this.#sdk = sdk;
    this.#options = options;
    this.#warn = warn;
    this.#rounds = new ApprovalRounds(sdk, options, warn);
  }

  run(call: ToolCall, source: CallSource): Promise<CallToolResult | InputRequiredResult> {
    const request = this.#toRequest(call, source);
    if (source.connection.kind === 'modern') return this.#runInRounds(request);
    const askApproval = this.#wayToAsk(request, source.connection);
    return this.#execute(request, { ...request.invocation, askApproval });
  }

  #toRequest(call: ToolCall, { connection, caller, ctx }: CallSource): RunningRequest {
    const { mcpReq } = ctx;
    const { values = [], approve, userText } = this.#options;
    const progress = new Progress(mcpReq);
    const isStream = call.tool.contract.kind === 'stream';
    const invocation: Invocation = {
      via: 'mcp',
      // Request ids repeat from one client to the next, so they cannot name a call.
      toolCallId: crypto.randomUUID(),
      actor: {
        caller,
        session: connection.session,
        always: connection.always,
        userText,
        values: [...values, ...continueTrace(mcpReq._meta)],
        approve: approve && ((pending) => progress.whileDeciding(() => approve(pending))),
      },
      evidence: connection.results.evidence,
      // In a session a lost connection cancels nothing, but a stream that nobody reads might never end.
      signal: anySignal(isStream ? ctx.http?.req?.signal : undefined, mcpReq.signal),
    };
    return { call, invocation, mcpReq, progress, results: connection.results };
  }

  #wayToAsk(request: RunningRequest, { kind, server }: Connection): Invocation['askApproval'] {
    if (kind === 'legacy-stateless') return async (ctx) => refuseWithoutSession(ctx, this.#warn);
    if (!canShowForm(server.getClientCapabilities())) return undefined;
    const { approvalTimeoutMs = APPROVAL_TIMEOUT_MS } = this.#options;
    return (ctx) => request.progress.whileDeciding(() => askDuringCall(ctx, request, approvalTimeoutMs));
  }

  async #runInRounds(request: RunningRequest): Promise<CallToolResult | InputRequiredResult> {
    const { call, invocation, mcpReq } = request;
    if (!call.tool.contract.approval || this.#options.approve) return this.#execute(request, invocation);
    const resumed = await this.#rounds.resume(request);
    if (resumed) return this.#execute(request, resumed);
    const envelope = mcpReq.envelope as Record<string, ClientCapabilities> | undefined;
    const canAsk = canShowForm(envelope?.[this.#sdk.CLIENT_CAPABILITIES_META_KEY]);
    if (!canAsk || !(await call.needsApproval(invocation))) return this.#execute(request, invocation);
    return this.#rounds.ask(request).catch((refusal) => this.#execute(request, { ...invocation, refusal }));
  }

  async #execute(
    { call, progress, results }: RunningRequest,
    invocation: Invocation,
  ): Promise<CallToolResult> {
    const { contract } = call.tool;
    let json: unknown;
    try {
      json = await (contract.kind === 'stream'
        ? gather(call.stream(invocation), (item, count) => progress.item(contract, item, count)).then(
            (items) => streamResult(contract, items),
          )
        : call.run(invocation));
    } catch (error) {
      // Anything else is the reason for an abort, which gets no answer.
      if (!(error instanceof MediatorError)) throw error;
      return toErrorResult(error.message);
    }
    const forModel = await call.forModel(json, invocation.toolCallId);
    if (forModel.isError) return toErrorResult(asText(forModel.value));
    if (catalogOf(call.tool.dispatcher).needsEvidence) results.add(call, forModel);
    const output = outputOf(contract);
    return toResult(
      this.#sdk,
      forModel,
      output && ((text) => output.structure(json, text, this.#options.maxStructuredChars)),
    );
  }
}
