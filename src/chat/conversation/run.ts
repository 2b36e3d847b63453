import {
  type LanguageModelMiddleware,
  type ModelMessage,
  type StepResult,
  stepCountIs,
  streamText,
  type ToolSet,
  wrapLanguageModel,
} from 'ai';
import { repairToolCall } from '../../ai/repair-tool-call.js';
import { toolBehind } from '../../ai/sdk-tool.js';
import { anySignal } from '../../core/async/any-signal.js';
import { type Answer, readAnswer } from '../../core/contracts/answer.js';
import { MediatorError } from '../../core/contracts/errors.js';
import type { PendingCall } from '../../tools/options.js';
import { fitToModel } from '../prompt/fit-to-model.js';
import { trim } from '../prompt/trim.js';
import type { ConversationStatus, Emit, ToolCallDetails } from '../turn/events.js';
import type { TurnLock } from '../turn/lock.js';
import type { Stamp } from '../turn/stamp.js';
import { NOT_RUN, Step, textOf } from '../turn/step.js';
import type { Turn } from '../turn/turn.js';
import type { Beginning } from './begin.js';
import type { Setup } from './options.js';
import type { readModel } from './read-model.js';
import { recordResponse } from './record-response.js';
import { conversationSession } from './session.js';
import type { Tally } from './tally.js';
import { type Ending, type SdkCall, ToolCalls } from './tool-calls.js';
import { toolsOf } from './tools.js';

/** What one run works with, beside the conversation's options. */
export interface RunOptions extends Awaited<ReturnType<typeof readModel>> {
  readonly lock: TurnLock;
  readonly emit: Emit;
  readonly tally: Tally;
  /** Aborts when the user stops the turn. */
  readonly signal: AbortSignal;
}

const RAN_BEFORE =
  'This tool was called before the reply was written again, and that call has not been undone.';

/** One run of the SDK's loop, which adds its steps to a turn. */
export class Run {
  readonly #setup: Setup;
  readonly #options: RunOptions;
  readonly #turn: Turn;
  /** The earlier turns, as far as the model reads them. */
  readonly #earlier: ModelMessage[];
  /** Those, and this turn as it stood when the run began. */
  readonly #messages: ModelMessage[];
  readonly #usedIds: Set<string>;
  readonly #tools: ToolSet;
  readonly #calls: ToolCalls;
  /** Aborts for whatever ends the run early: the user, the provider or the history. Its reason is thrown. */
  readonly #stop = new AbortController();
  readonly #asking = new Set<PendingCall>();
  readonly #steps: Step[] = [];
  #step: Step;

  constructor(setup: Setup, { turn, earlier, prompt, approved }: Beginning, options: RunOptions) {
    const trimmed = trim(earlier, turn.details.readsFrom, setup);
    turn.details.readsFrom = trimmed.from;
    this.#setup = setup;
    this.#options = options;
    this.#turn = turn;
    this.#earlier = trimmed.messages;
    this.#messages = [...trimmed.messages, ...prompt];
    const calls = [...earlier, turn].flatMap(({ steps }) => steps).flatMap((step) => step.calls);
    this.#usedIds = new Set(calls.map(({ toolCallId }) => toolCallId));
    this.#step = turn.steps.at(-1) ?? new Step();
    this.#tools = toolsOf(setup, {
      messages: this.#messages,
      approve: setup.toolOptions.approve && this.#ask,
      session: conversationSession(
        setup.id,
        turn,
        new Map([...approved].map(([{ id }, answer]) => [id, answer])),
      ),
      system: [options.system ?? []].flat().map((part) => (typeof part === 'string' ? part : part.content)),
      confirms: turn.details.confirms,
    });
    this.#calls = new ToolCalls(this.#tools, this.#stop.signal, (details) => this.#onCallChange(details));
    for (const [{ toolCallId }, { input }] of approved) this.#calls.edit(toolCallId, input);
  }

  /** Runs to the end, saves the turn however it ended, and resolves to the text that the model wrote. */
  async start(): Promise<string> {
    const signal = anySignal(this.#options.signal, this.#options.lock.signal);
    const stopped = new Promise((resolve) => this.#stop.signal.addEventListener('abort', resolve));
    const forwardAbort = (): void => this.#fail(signal.reason);
    signal.addEventListener('abort', forwardAbort);
    if (signal.aborted) forwardAbort();
    // AI SDK 6 does not end its stream while a tool runs, so the run does not wait for that.
    else await Promise.race([this.#loop().catch(this.#fail), stopped]);
    signal.removeEventListener('abort', forwardAbort);

    await this.#calls.settle(this.#setup.graceMs);
    this.#conclude();
    await this.#turn.save().catch(this.#fail);
    this.#stop.signal.throwIfAborted();
    return this.#steps
      .map(({ content }) => content.map((part) => (part.type === 'text' ? part.text : '')).join(''))
      .filter(Boolean)
      .join('\n\n');
  }

  async #loop(): Promise<void> {
    const { settings, approvalSecret, maxSteps } = this.#setup;
    const middleware = this.#middleware();
    const result = streamText({
      ...settings,
      model: this.#options.model,
      system: this.#options.system,
      messages: this.#messages,
      tools: this.#tools,
      abortSignal: this.#stop.signal,
      stopWhen: stepCountIs(maxSteps),
      prepareStep: ({ model, messages: resumed, stepNumber }) => {
        // What became of the calls that a person has just answered.
        if (stepNumber === 0) this.#adopt(resumed.slice(this.#messages.length));
        this.#status('thinking');
        return {
          model: wrapLanguageModel({ model: model as Exclude<typeof model, string>, middleware }),
          // The SDK would put an approved call's result after the others, and some providers match by order.
          messages: [...this.#earlier, ...this.#turn.prompt],
        };
      },
      // These names are the ones that both majors know.
      experimental_toolApprovalSecret: approvalSecret,
      experimental_repairToolCall: repairToolCall,
      experimental_onToolCallStart: ({ toolCall }) => this.#beforeCall(toolCall),
      experimental_onToolCallFinish: (event) => this.#afterCall(event.toolCall, event.toolOutput ?? event),
      onStepFinish: (step) => this.#afterStep(step),
      onError: ({ error }) => this.#fail(error),
    });
    for await (const part of result.fullStream) {
      if (part.type === 'tool-result' && part.preliminary)
        this.#calls.update(part.toolCallId, { state: 'running', output: part.output });
    }
  }

  /** Fits each request to the model, and begins a step for each of its responses. */
  #middleware(): LanguageModelMiddleware {
    let stamp: Stamp | undefined;
    return {
      transformParams: async (request) => {
        const fitted = fitToModel(request);
        stamp = fitted.stamp;
        return { ...request.params, prompt: fitted.prompt };
      },
      wrapStream: async ({ doStream }) => {
        const response = await doStream();
        this.#stop.signal.throwIfAborted();
        this.#step = new Step();
        this.#step.stamp = stamp;
        this.#steps.push(this.#step);
        this.#turn.steps.push(this.#step);
        this.#options.emit({ type: 'step' });
        const recording = recordResponse(this.#step, this.#usedIds, (event) => {
          if (event.type === 'text') this.#status('responding');
          this.#options.emit(event);
        });
        return { ...response, stream: response.stream.pipeThrough(recording) };
      },
    };
  }

  #onCallChange(call: ToolCallDetails): void {
    if (call.state === 'done' && this.#setup.keepsOutputs)
      this.#turn.keepOutput(call.toolCallId, call.output);
    this.#options.emit({ type: 'tool', ...call });
    if (this.#asking.size > 0) this.#status('awaiting-approval');
    else if (this.#calls.isBusy) this.#status('calling-tool');
  }

  /** A call is stored before it runs, so not even a crash hides it. If that fails, it does not run. */
  async #beforeCall(call: SdkCall): Promise<void> {
    if (this.#stop.signal.aborted) return;
    this.#calls.start(this.#step, call);
    await this.#turn.save().catch(this.#fail);
    await this.#options.lock.confirm().catch(this.#fail);
    if (this.#stop.signal.aborted) await this.#calls.end(this.#step, call, { error: NOT_RUN });
  }

  /** A call that outlives its turn still gets its result into the history. */
  async #afterCall(call: SdkCall, ending: Ending): Promise<void> {
    await this.#calls.end(this.#step, call, ending);
    await this.#turn.save().catch(this.#fail);
  }

  #afterStep(result: StepResult<ToolSet>): void {
    const { response, finishReason, files } = result;
    if (!this.#stop.signal.aborted) this.#options.tally.add(result);
    if (finishReason === 'error') this.#fail(new Error('The provider ended its response with an error.'));
    // AI SDK 6 repeats the earlier steps' messages, and an empty response adds none to them.
    const isEmpty = files.length === 0 && this.#step.content.every((part) => 'text' in part && !part.text);
    const start = response.messages.findLastIndex(({ role }) => role === 'assistant');
    if (!isEmpty) this.#adopt(response.messages.slice(start));
  }

  /** Takes over the SDK's messages, and reports the calls that it refused by itself, such as an unknown tool. */
  #adopt(messages: readonly ModelMessage[]): void {
    if (this.#stop.signal.aborted) return;
    const step = this.#step;
    const known = new Set(step.results.keys());
    for (const message of messages) step.adopt(message);
    this.#calls.recordEdits(step);
    for (const call of step.calls) {
      const output = step.results.get(call.toolCallId);
      if (output && !known.has(call.toolCallId))
        this.#calls.report(call, { state: 'failed', error: textOf(output) });
    }
  }

  /** Decides how the turn stands now that the loop is over. */
  #conclude(): void {
    const { calls, approvals, results, isWhole } = this.#step;
    if (!this.#stop.signal.aborted && (approvals.length > 0 || calls.length === 0)) {
      this.#turn.state = approvals.length > 0 ? 'waiting' : 'finished';
      const repeats = approvals.filter(({ toolName }) => this.#turn.details.confirms?.includes(toolName));
      for (const { toolCallId } of repeats) this.#turn.explain(toolCallId, RAN_BEFORE);
      return;
    }
    const unrun = isWhole ? calls.filter(({ toolCallId }) => !results.has(toolCallId)) : [];
    for (const call of unrun) this.#calls.report(call, { state: 'failed', error: NOT_RUN });
    const why =
      unrun.length > 0
        ? "The model's response was cut off, so its tool calls did not run."
        : `The model was still calling tools after ${this.#setup.maxSteps} steps (maxSteps).`;
    // If the run has been stopped already, that first reason stands.
    this.#stop.abort(new MediatorError('rejected', why));
  }

  /** Shows the wait for the user's own `approve` callback. */
  readonly #ask = async (call: PendingCall): Promise<Answer> => {
    const { origin, reason } = call;
    const { toolCallId } = origin;
    this.#asking.add(call);
    this.#calls.update(toolCallId, { state: 'awaiting-approval', ...(reason && { reason }) });
    try {
      const answer = readAnswer(await this.#setup.toolOptions.approve?.(call));
      // An edit to a nested call leaves the tool's own arguments as they were.
      const tool = toolBehind(this.#tools[origin.toolName]);
      if (answer.input !== undefined && tool?.contract.name === call.contract)
        this.#calls.edit(toolCallId, tool.arguments.holding(answer.input));
      return answer;
    } finally {
      this.#asking.delete(call);
      this.#calls.update(toolCallId, { state: 'running' });
    }
  };

  readonly #fail = (error: unknown): void => {
    const { tally, signal } = this.#options;
    if (!this.#stop.signal.aborted) tally.interrupt(signal.aborted ? 'aborted' : 'error');
    this.#stop.abort(error);
  };

  #status(status: ConversationStatus): void {
    this.#options.emit({ type: 'status', status });
  }
}
