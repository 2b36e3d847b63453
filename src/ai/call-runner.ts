import type { ModelMessage } from 'ai';
import { MediatorError } from '../core/contracts/errors.js';
import { adoptedOf } from '../tools/adopted.js';
import { type ApprovalRecord, sharedCallId } from '../tools/approval/approval-record.js';
import { CallOrder } from '../tools/call/call-order.js';
import { itemsSoFar } from '../tools/call/progress.js';
import { catalogOf } from '../tools/catalog.js';
import type { Actor, Invocation } from '../tools/invocation.js';
import type { CallBudget } from '../tools/session/call-budget.js';
import type { Tool } from '../tools/tool.js';
import { findApproval, type PostedApproval } from './find-approval.js';
import { hookKey } from './hook-key.js';
import { type Execution, forHost, isFromProgram, ProgramCalls } from './other-hosts.js';
import { type Pending, type SdkToolCall, stepOf, toolCallOf } from './side-channels.js';

/** What both SDK majors pass to a tool's hooks. */
export interface HookOptions {
  readonly toolCallId: string;
  readonly messages?: readonly ModelMessage[] | undefined;
  readonly abortSignal?: AbortSignal | undefined;
  /** Only Mastra passes this. */
  readonly requestContext?: object | undefined;
}

/** Whose calls a runner runs, and what decides on their approvals and their budget. */
export interface CallRunnerOptions {
  readonly actor: Actor;
  readonly approvals: ApprovalRecord;
  readonly maxCalls: number | undefined;
  /** A session's own count of calls. Without it, each step counts the calls in its messages. */
  readonly budget: CallBudget | undefined;
  readonly sequential: boolean;
}

/** Answers the SDK's hooks for one caller: it asks about calls, resumes them, counts them and runs them. */
export class CallRunner {
  readonly #options: CallRunnerOptions;
  /** Orders the calls of a host that passes no messages, and so has no steps. */
  readonly #withoutSteps: { order?: CallOrder } = {};
  #programCalls: ProgramCalls | undefined;

  constructor(options: CallRunnerOptions) {
    this.#options = options;
  }

  /** Whether a person is asked in the SDK's own flow about this tool's calls. */
  asksAbout({ contract }: Tool): boolean {
    return !!contract.approval && !this.#options.actor.approve;
  }

  /** Whether `onNewCall` has anything to do for this tool. */
  watchesNewCalls(tool: Tool): boolean {
    return this.#options.sequential || this.asksAbout(tool);
  }

  /** The SDK's `onInputAvailable`. It records a question even if `toolApproval` overrides `needsApproval`. */
  async onNewCall(tool: Tool, hook: HookOptions & { readonly input: unknown }): Promise<void> {
    const call = toolCallOf(tool, hook.input);
    if (this.asksAbout(tool) && (await this.#ask(call, hook))) return;
    const pending = this.#pending(call, hook);
    // The earlier call will run in a later request, if at all, and this one must not overtake it.
    if (this.#options.sequential && pending.step.askedIds.size > 0) pending.refusal ??= followsQuestion(tool);
  }

  needsApproval(tool: Tool, input: unknown, hook: HookOptions): boolean | Promise<boolean> {
    const call = toolCallOf(tool, input);
    // The SDK asks again when it resumes an approved call. That must not be recorded as a new question,
    // and must answer `true`, because AI SDK 6 would report `false` as the person's refusal.
    return !!postedApproval(call, hook) || this.#ask(call, hook);
  }

  execute(tool: Tool, input: unknown, hook: HookOptions): unknown {
    const call = toolCallOf(tool, input);
    const approval = postedApproval(call, hook);
    const invocation = approval
      ? this.#resumption(call, hook, approval)
      : this.#invocation(tool, hook, this.#refusal(call, hook));
    call.pending = undefined;
    call.hasRun = true;
    const result = this.#start(call, invocation, this.#orderOf(hook));
    return forHost(result, call, hook);
  }

  #start(call: SdkToolCall, invocation: Invocation, order: CallOrder | undefined): Execution {
    const { contract } = call.tool;
    if (contract.kind !== 'stream')
      return order ? order.run(contract, () => call.run(invocation)) : call.run(invocation);
    const items = order ? order.stream(contract, call.stream(invocation)) : call.stream(invocation);
    return adoptedOf(contract) ? items : itemsSoFar(items);
  }

  #orderOf(hook: HookOptions): CallOrder | undefined {
    if (!this.#options.sequential) return undefined;
    const step = hook.messages ? stepOf(hook) : this.#withoutSteps;
    step.order ??= new CallOrder();
    return step.order;
  }

  #refusal(call: SdkToolCall, hook: HookOptions): MediatorError | undefined {
    const mayBeRefused = call.pending || this.#options.maxCalls !== undefined;
    return mayBeRefused ? this.#pending(call, hook).refusal : undefined;
  }

  /** Counts a model's new call, the first time that a hook sees it. */
  #pending(call: SdkToolCall, hook: HookOptions): Pending {
    const { messages, toolCallId } = hook;
    const step = stepOf(hook);
    if (call.pending?.step === step) return call.pending;
    const { maxCalls, budget = step.budget } = this.#options;
    // A host that passes no messages has no steps, so only a session can count its calls.
    const isCounted = maxCalls !== undefined && (messages || this.#options.budget);
    if (isCounted) startFrom(messages, budget);
    if (isCounted && messages && (this.#programCalls || isFromProgram(toolCallId))) {
      this.#programCalls ??= new ProgramCalls();
      this.#programCalls.continueFrom(messages, budget);
    }
    call.pending = { step, refusal: isCounted ? budget.count(maxCalls) : undefined };
    return call.pending;
  }

  #ask(call: SdkToolCall, hook: HookOptions): Promise<boolean> {
    const pending = this.#pending(call, hook);
    pending.isAsked ??= this.#recordQuestion(call, hook, pending).catch((refusal) => {
      // The SDK goes on to execute a call that nobody is asked about, and the model then reads why.
      pending.refusal = refusal;
      return false;
    });
    return pending.isAsked;
  }

  async #recordQuestion(call: SdkToolCall, hook: HookOptions, { step, refusal }: Pending): Promise<boolean> {
    if (!(await call.needsApproval(this.#invocation(call.tool, hook, refusal)))) return false;
    const { toolCallId } = hook;
    const question = { tool: call.tool, toolCallId, input: call.input, reason: call.reason };
    if (step.askedIds.has(toolCallId)) throw sharedCallId(question);
    step.askedIds.add(toolCallId);
    await this.#options.approvals.ask(question);
    return true;
  }

  #resumption({ tool, input }: SdkToolCall, hook: HookOptions, approval: PostedApproval): Invocation {
    const { approvals, budget } = this.#options;
    const question = { tool, toolCallId: hook.toolCallId, input };
    // Count from these messages now, because `prepareStep` may have trimmed those of later steps.
    if (budget) startFrom(hook.messages, budget);
    return {
      ...this.#invocation(tool, hook, undefined),
      spendApproval: () =>
        approval.isAmbiguous ? Promise.reject(sharedCallId(question)) : approvals.spend(question, approval),
    };
  }

  #invocation(
    { contract, dispatcher }: Tool,
    hook: HookOptions,
    refusal: MediatorError | undefined,
  ): Invocation {
    let { actor } = this.#options;
    if (adoptedOf(contract)) actor = { ...actor, values: [...(actor.values ?? []), hookKey.of(hook)] };
    const evidence: Invocation['evidence'] = async () =>
      (await import('./message-evidence.js')).messageEvidence(hook.messages ?? [], catalogOf(dispatcher));
    return { via: 'ai-sdk', toolCallId: hook.toolCallId, actor, signal: hook.abortSignal, refusal, evidence };
  }
}

/** With `sequential`, the refusal of a call that comes after one which waits for approval. */
function followsQuestion({ contract }: Tool): MediatorError {
  return new MediatorError(
    'conflict',
    `${contract.name} did not run, because a call before it had to wait for a person's approval. Call it again if it is still needed.`,
  );
}

/** The yes under which the SDK is resuming a call. A call that this step's model has just made has none. */
function postedApproval(call: SdkToolCall, hook: HookOptions): PostedApproval | undefined {
  const { messages, toolCallId } = hook;
  if (call.pending && call.pending.step === stepOf(hook)) return undefined;
  return findApproval(messages, { toolName: call.tool.name, toolCallId, input: call.input });
}

/** Starts an unused budget at the number of calls that the messages show since the user last wrote. */
function startFrom(messages: HookOptions['messages'], budget: CallBudget): void {
  if (!messages || budget.used > 0) return;
  const calls = messages
    .slice(messages.findLastIndex(({ role }) => role === 'user') + 1)
    .flatMap(({ content }) => (typeof content === 'string' ? [] : content.map(({ type }) => type)))
    .filter((type) => type === 'tool-call');
  budget.continueFrom(calls.length);
}
