import type {
  ClientCapabilities,
  ElicitRequestFormParams,
  ElicitResult,
  InputRequiredResult,
  RequestStateCodec,
  ServerContext,
} from '@modelcontextprotocol/server';
import type { Context } from '../core/contracts/context.js';
import { MediatorError } from '../core/contracts/errors.js';
import { declined } from '../core/pipeline/approval.js';
import { fingerprint } from '../schema/json/values.js';
import { digestOf } from '../stores/digest.js';
import { memoryStore } from '../stores/memory/store.js';
import type { Store } from '../stores/store.js';
import { neverAsked, type Question } from '../tools/approval/approval-record.js';
import { usedApprovals } from '../tools/approval/used-approvals.js';
import type { Actor, Invocation } from '../tools/invocation.js';
import type { Session } from '../tools/session/session.js';
import { StoredSession } from '../tools/session/stored-session.js';
import type { ToolCall } from '../tools/tool-call.js';
import type { McpOptions } from './options.js';
import { questionAbout, questionAtGate } from './question.js';
import type { Sdk } from './sdk.js';

/** One `tools/call` request. */
export interface ToolRequest {
  readonly call: ToolCall;
  readonly invocation: Invocation;
  readonly mcpReq: ServerContext['mcpReq'];
}

/** What a 2026 client carries from a question to its answer: where the server has recorded the question. */
interface Ticket {
  readonly session: string;
  readonly toolCallId: string;
}

/** The ticket of version 0.1.0, which recorded no question. Only a secret can vouch for it. */
interface SignedTicket {
  readonly id: string;
  /** A digest of what was asked, and of whom. */
  readonly subject: string;
}

type Answer = Partial<Pick<ElicitResult, 'action' | 'content'>>;

const APPROVAL_TIMEOUT_MS = 600_000;

/** The SDK's codec wants a key. A ticket needs no secret one, since it only points at the server's record. */
const NO_SECRET = 'this key is public, and vouches for nothing';

/** Gets a person's yes by elicitation, in the two ways that the protocol has had. */
export class Approvals {
  readonly #sdk: Sdk;
  readonly #store: Store;
  readonly #hasSecret: boolean;
  readonly #timeoutMs: number;
  readonly #warn: (message: string) => void;
  readonly #tickets: RequestStateCodec<Ticket | SignedTicket>;

  constructor(sdk: Sdk, options: McpOptions, warn: (message: string) => void) {
    const { secret, store = memoryStore(), approvalTimeoutMs = APPROVAL_TIMEOUT_MS } = options;
    this.#sdk = sdk;
    this.#store = store;
    this.#hasSecret = secret !== undefined;
    this.#timeoutMs = approvalTimeoutMs;
    this.#warn = warn;
    this.#tickets = sdk.createRequestStateCodec({
      key: secret ?? NO_SECRET,
      ttlSeconds: approvalTimeoutMs / 1000,
    });
  }

  /** Until 2025-11-25: the server sends the client a request, while the call waits at the gate. */
  askNow({ call, mcpReq }: ToolRequest): Invocation['askApproval'] {
    return async (ctx: Context) => {
      const { contract, signal } = ctx;
      const params = toForm(questionAtGate(ctx, call.tool, call.input));
      const answer = await mcpReq
        .send({ method: 'elicitation/create', params }, { signal, timeout: this.#timeoutMs })
        .catch((cause: unknown) => {
          signal.throwIfAborted();
          throw unapproved(contract.name, 'the client gave no answer', cause);
        });
      return isYes(answer as Answer, contract.name);
    };
  }

  /**
   * From 2026-07-28: the question is the call's result, and the client calls again with the answer.
   * It rejects if the question cannot be recorded.
   */
  async askAsResult({ call, invocation }: ToolRequest): Promise<InputRequiredResult> {
    const { inputRequired } = this.#sdk;
    const { actor, toolCallId } = invocation;
    const { session = toolCallId } = actor;
    await this.#session(session, actor).ask(toQuestion(call, toolCallId));
    const message = questionAbout(call.tool.contract, call.tool.arguments.normalize(call.input).json);
    return inputRequired({
      inputRequests: { approval: inputRequired.elicit(toForm(message)) },
      requestState: await this.#tickets.mint({ session, toolCallId }),
    });
  }

  /** The invocation that uses up the answer to `askAsResult`, if the request has one. */
  async resume({ call, invocation, mcpReq }: ToolRequest): Promise<Invocation | undefined> {
    const state = mcpReq.requestState<string>();
    const answer = mcpReq.inputResponses?.approval as Answer | undefined;
    if (state === undefined || !answer) return undefined;
    const ticket = await this.#tickets.verify(state, { mcpReq }).catch(() => undefined);
    const { name } = call.tool.contract;
    return {
      ...invocation,
      // It runs inside the pipeline, so that observers see a refusal.
      spendApproval: async () => {
        // A no is spent too, or it could be sent again as a yes.
        await this.#spend(ticket, call, invocation.actor);
        if (!isYes(answer, name)) throw declined(name);
      },
    };
  }

  async #spend(
    ticket: Partial<Ticket & SignedTicket> | undefined,
    call: ToolCall,
    actor: Actor,
  ): Promise<void> {
    const { session, toolCallId = '', id, subject } = ticket ?? {};
    const question = toQuestion(call, toolCallId);
    if (typeof session === 'string')
      return this.#session(session, actor).spend(question, { id: toolCallId, isSigned: false });
    if (!this.#hasSecret || !id || subject !== (await signedSubject(question, actor)))
      throw neverAsked(question);
    return usedApprovals(this.#store, this.#warn).spend(question, { id, isSigned: true });
  }

  #session(id: string, { caller }: Actor): Session {
    return new StoredSession({
      id,
      caller,
      store: this.#store,
      approvalTtlMs: this.#timeoutMs,
      warn: this.#warn,
    });
  }
}

/** Whether a client can show a form. One that names no mode predates modes, and can. */
export function canAsk(capabilities: ClientCapabilities | undefined): boolean {
  const modes = capabilities?.elicitation;
  return !!modes && (!!modes.form || !modes.url);
}

/** A form with no fields, or with defaults only, is one that a client could accept without showing it. */
function toForm(message: string): ElicitRequestFormParams {
  return {
    message,
    requestedSchema: {
      type: 'object',
      properties: { approve: { type: 'boolean', title: 'Approve' } },
      required: ['approve'],
    },
  };
}

function isYes({ action, content }: Answer, contract: string): boolean {
  if (action !== 'accept') return false;
  if (typeof content?.approve === 'boolean') return content.approve;
  throw unapproved(contract, 'the client accepted the form without filling in "approve"');
}

function toQuestion({ tool, input }: ToolCall, toolCallId: string): Question & { input: unknown[] } {
  // An only target is not named in the arguments, and another could take its place.
  const targets = tool.advertised.choices.map(({ current }) => (current.size === 1 ? current : null));
  return { tool, toolCallId, input: [tool.arguments.normalize(input).json, targets] };
}

function signedSubject({ tool, input }: ReturnType<typeof toQuestion>, { caller }: Actor): Promise<string> {
  return digestOf(fingerprint([caller?.id, caller?.tenant, tool.name, ...input]));
}

function unapproved(contract: string, reason: string, cause?: unknown): MediatorError {
  const message = `${contract} needs a person's approval, and ${reason}. It did not run.`;
  return new MediatorError('approval_required', message, { cause });
}
