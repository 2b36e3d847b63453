// Approval for clients on MCP 2026-07-28 or later: a call's result is the question, and the client calls again
// with the answer. Between the two rounds, the question is recorded in a store.
import type { InputRequiredResult, RequestStateCodec } from '@modelcontextprotocol/server';
import { fingerprint } from '../../schema/json/values.js';
import { digestOf } from '../../stores/digest.js';
import { memoryStore } from '../../stores/memory/store.js';
import type { Store } from '../../stores/store.js';
import { neverAsked, type Question } from '../../tools/approval/approval-record.js';
import { usedApprovals } from '../../tools/approval/used-approvals.js';
import type { Actor, Invocation } from '../../tools/invocation.js';
import { openSession } from '../../tools/session/open-session.js';
import type { Session } from '../../tools/session/session.js';
import type { ToolCall } from '../../tools/tool-call.js';
import { APPROVAL_TIMEOUT_MS, type McpOptions } from '../options.js';
import type { Sdk } from '../sdk.js';
import type { ToolRequest } from '../tool-request.js';
import { type FormAnswer, isYes, toForm } from './form.js';
import { questionAbout } from './question.js';

/** The `requestState` that a client carries from a question to its answer. It says where the question is recorded. */
interface RequestState {
  readonly session: string;
  readonly toolCallId: string;
}

/** The `requestState` of version 0.1.0, which recorded no question. It counts only if signed with a secret. */
interface SignedState {
  readonly id: string;
  /** A digest of what was asked, and of whom. */
  readonly subject: string;
}

/** The SDK's codec needs a key. It may be public, because the store's record decides, not the state. */
const NO_SECRET = 'this key is public, and vouches for nothing';

/** Asks in one request, and takes the answer in another. */
export class ApprovalRounds {
  readonly #sdk: Sdk;
  readonly #store: Store;
  readonly #hasSecret: boolean;
  readonly #timeoutMs: number;
  readonly #warn: (message: string) => void;
  readonly #codec: RequestStateCodec<RequestState | SignedState>;

  constructor(sdk: Sdk, options: McpOptions, warn: (message: string) => void) {
    const { secret, store = memoryStore(), approvalTimeoutMs = APPROVAL_TIMEOUT_MS } = options;
    this.#sdk = sdk;
    this.#store = store;
    this.#hasSecret = secret !== undefined;
    this.#timeoutMs = approvalTimeoutMs;
    this.#warn = warn;
    this.#codec = sdk.createRequestStateCodec({
      key: secret ?? NO_SECRET,
      ttlSeconds: approvalTimeoutMs / 1000,
    });
  }

  /** Records the question and returns it as the call's result. It rejects if the store fails. */
  async ask({ call, invocation }: ToolRequest): Promise<InputRequiredResult> {
    const { inputRequired } = this.#sdk;
    const { actor, toolCallId } = invocation;
    const { session = toolCallId } = actor;
    await this.#session(session, actor).ask(toQuestion(call, toolCallId));
    const message = questionAbout(
      call.tool.contract,
      call.tool.arguments.normalize(call.input).json,
      call.reason,
    );
    return inputRequired({
      inputRequests: { approval: inputRequired.elicit(toForm(message)) },
      requestState: await this.#codec.mint({ session, toolCallId }),
    });
  }

  /** If the request carries an answer, the invocation that uses it up. */
  async resume({ call, invocation, mcpReq }: ToolRequest): Promise<Invocation | undefined> {
    const encoded = mcpReq.requestState<string>();
    const answer = mcpReq.inputResponses?.approval as FormAnswer | undefined;
    if (encoded === undefined || !answer) return undefined;
    const state = await this.#codec.verify(encoded, { mcpReq }).catch(() => undefined);
    const { name } = call.tool.contract;
    return {
      ...invocation,
      // It runs inside the pipeline, so that observers see a refusal.
      spendApproval: async () => {
        // A no uses up the question too, or the client could send it again as a yes.
        await this.#spend(state, call, invocation.actor);
        return isYes(answer, name);
      },
    };
  }

  async #spend(
    state: Partial<RequestState & SignedState> | undefined,
    call: ToolCall,
    actor: Actor,
  ): Promise<unknown> {
    const { session, toolCallId = '', id, subject } = state ?? {};
    const question = toQuestion(call, toolCallId);
    if (typeof session === 'string')
      return this.#session(session, actor).spend(question, { id: toolCallId, isSigned: false });
    if (!this.#hasSecret || !id || subject !== (await signedSubject(question, actor)))
      throw neverAsked(question);
    return usedApprovals(this.#store, this.#warn).spend(question, { id, isSigned: true });
  }

  #session(id: string, { caller }: Actor): Session {
    return openSession({
      id,
      caller,
      store: this.#store,
      approvalTtlMs: this.#timeoutMs,
      warn: this.#warn,
    });
  }
}

function toQuestion({ tool, input }: ToolCall, toolCallId: string): Question & { input: unknown[] } {
  // When there is one target, the arguments do not name it. The yes must not pass to one that replaces it.
  const targets = tool.advertised.choices.map(({ current }) => (current.size === 1 ? current : null));
  return { tool, toolCallId, input: [tool.arguments.normalize(input).json, targets] };
}

function signedSubject({ tool, input }: ReturnType<typeof toQuestion>, { caller }: Actor): Promise<string> {
  return digestOf(fingerprint([caller?.id, caller?.tenant, tool.name, ...input]));
}
