import type {
  ClientCapabilities,
  ElicitRequestFormParams,
  ElicitResult,
  InputRequiredResult,
  RequestStateCodec,
  ServerContext,
} from '@modelcontextprotocol/server';
import type { Caller, Context } from '../core/contracts/context.js';
import { MediatorError } from '../core/contracts/errors.js';
import { declined } from '../core/pipeline/approval.js';
import { fingerprint } from '../schema/json/values.js';
import { digestOf } from '../stores/digest.js';
import { spendApproval } from '../tools/approval/spend-approval.js';
import type { Invocation } from '../tools/call/tool-call.js';
import type { Tool } from '../tools/tool.js';
import type { McpOptions } from './options.js';
import { questionAbout, questionAtGate } from './question.js';
import type { Sdk } from './sdk.js';

/** One `tools/call` request. */
export interface ToolRequest {
  readonly tool: Tool;
  readonly args: unknown;
  readonly caller: Caller | undefined;
  readonly mcpReq: ServerContext['mcpReq'];
}

/** What a 2026 client carries from a question to its answer. The SDK signs it, under the prefix `v1.`. */
interface Ticket {
  readonly id: string;
  /** A digest of what was asked, and of whom. */
  readonly subject: string;
}

type Answer = Partial<Pick<ElicitResult, 'action' | 'content'>>;

const APPROVAL_TIMEOUT_MS = 600_000;

/** Gets a person's yes by elicitation, in the two ways that the protocol has had. */
export class Approvals {
  readonly #sdk: Sdk;
  readonly #store: McpOptions['store'];
  readonly #timeoutMs: number;
  readonly #tickets: RequestStateCodec<Ticket>;

  constructor(sdk: Sdk, { secret, store, approvalTimeoutMs = APPROVAL_TIMEOUT_MS }: McpOptions) {
    this.#sdk = sdk;
    this.#store = store;
    this.#timeoutMs = approvalTimeoutMs;
    this.#tickets = sdk.createRequestStateCodec({
      key: secret ?? crypto.getRandomValues(new Uint8Array(32)),
      ttlSeconds: approvalTimeoutMs / 1000,
    });
  }

  /** Until 2025-11-25: the server sends the client a request, while the call waits at the gate. */
  askNow({ tool, args, mcpReq }: ToolRequest): Invocation['askApproval'] {
    return async (ctx: Context) => {
      const { contract, signal } = ctx;
      const params = toForm(questionAtGate(ctx, tool, args));
      const answer = await mcpReq
        .send({ method: 'elicitation/create', params }, { signal, timeout: this.#timeoutMs })
        .catch((cause: unknown) => {
          signal.throwIfAborted();
          throw unapproved(contract.name, 'the client gave no answer', cause);
        });
      return isYes(answer as Answer, contract.name);
    };
  }

  /** From 2026-07-28: the question is the call's result, and the client calls again with the answer. */
  async askAsResult(request: ToolRequest): Promise<InputRequiredResult> {
    const { tool, args } = request;
    const { inputRequired } = this.#sdk;
    const question = questionAbout(tool.contract, tool.arguments.tidy(args));
    return inputRequired({
      inputRequests: { approval: inputRequired.elicit(toForm(question)) },
      requestState: await this.#tickets.mint({ id: crypto.randomUUID(), subject: await subjectOf(request) }),
    });
  }

  /** What uses up the answer to `askAsResult`, if the request has one. It runs in the pipeline, so refusals are seen. */
  answerIn(request: ToolRequest): Invocation['spendApproval'] {
    const { tool, mcpReq } = request;
    const { name } = tool.contract;
    const state = mcpReq.requestState<string>();
    const answer = mcpReq.inputResponses?.approval as Answer | undefined;
    if (state === undefined || !answer) return undefined;
    return async () => {
      const ticket = await this.#tickets.verify(state, { mcpReq }).catch(() => undefined);
      if (ticket?.subject !== (await subjectOf(request))) {
        throw unapproved(name, 'the answer has expired or is for another call');
      }
      // A no is spent too, or it could be sent again as a yes.
      await spendApproval(ticket.id, name, this.#store);
      if (!isYes(answer, name)) throw declined(name);
    };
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

async function subjectOf({ tool, args, caller }: ToolRequest): Promise<string> {
  // An only target is not named in the arguments, and another could take its place.
  const targets = tool.advertised.choices.map(({ current }) => (current.size === 1 ? current : null));
  const subject = fingerprint([caller?.id, caller?.tenant, tool.name, tool.arguments.tidy(args), targets]);
  return digestOf(subject);
}

function unapproved(contract: string, reason: string, cause?: unknown): MediatorError {
  const message = `${contract} needs a person's approval, and ${reason}. It did not run.`;
  return new MediatorError('approval_required', message, { cause });
}
