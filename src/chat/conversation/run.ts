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
import { MediatorError } from '../../core/contracts/errors.js';
import type { PendingCall } from '../../tools/options.js';
import type { ConversationStatus, Emit } from './events.js';
import type { Setup } from './options.js';
import { recordResponse } from './record-response.js';
import { NOT_RUN, Step, textOf } from './step.js';
import { type Ending, type SdkCall, ToolCalls } from './tool-calls.js';
import { toolsOf } from './tools.js';
import type { Turn } from './turn.js';

/** One run of the SDK's loop, which adds its steps to a turn. */
export class Run {
  readonly #setup: Setup;
  readonly #turn: Turn;
  readonly #emit: Emit;
  readonly #tools: ToolSet;
  readonly #calls: ToolCalls;
  /** Aborts for whatever ends the run early: the user, the provider or the history. Its reason is thrown. */
  readonly #stop = new AbortController();
  readonly #asking = new Set<PendingCall>();
  readonly #steps: Step[] = [];
  #step: Step;

  constructor(setup: Setup, turn: Turn, emit: Emit, approvedIds: readonly string[]) {
    const { toolOptions } = setup;
    this.#setup = setup;
    this.#turn = turn;
    this.#emit = emit;
    this.#step = turn.steps.at(-1) ?? new Step();
    this.#tools = toolsOf(setup, { ...toolOptions, approve: toolOptions.approve && this.#ask }, approvedIds);
    this.#calls = new ToolCalls(this.#tools, this.#stop.signal, (details) => {
      emit({ type: 'tool', ...details });
      if (this.#asking.size > 0) this.#status('awaiting-approval');
      else if (this.#calls.isBusy) this.#status('calling-tool');
    });
  }

  /** Runs to the end, saves the turn however it ended, and resolves to the text that the model wrote. */
  async start(earlier: ModelMessage[], prompt: ModelMessage[], signal: AbortSignal): Promise<string> {
    const stopped = new Promise((resolve) => this.#stop.signal.addEventListener('abort', resolve));
    const forwardAbort = (): void => this.#fail(signal.reason);
    signal.addEventListener('abort', forwardAbort);
    if (signal.aborted) forwardAbort();
    // AI SDK 6 does not end its stream while a tool runs, so the run does not wait for that.
    else await Promise.race([this.#loop(earlier, prompt).catch(this.#fail), stopped]);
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

  async #loop(earlier: ModelMessage[], prompt: ModelMessage[]): Promise<void> {
    const messages = [...earlier, ...prompt];
    const middleware = this.#recorder(messages);
    const result = streamText({
      ...this.#setup.request,
      messages,
      tools: this.#tools,
      abortSignal: this.#stop.signal,
      stopWhen: stepCountIs(this.#setup.maxSteps),
      prepareStep: ({ model, messages: resumed, stepNumber }) => {
        // What became of the calls that a person has just answered.
        if (stepNumber === 0) this.#adopt(resumed.slice(messages.length));
        this.#status('thinking');
        return {
          model: wrapLanguageModel({ model: model as Exclude<typeof model, string>, middleware }),
          // The SDK would put an approved call's result after the others, and some providers match by order.
          messages: [...earlier, ...this.#turn.prompt],
        };
      },
      // These names are the ones that both majors know.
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

  /** Begins a step for each response of the model. */
  #recorder(messages: readonly ModelMessage[]): LanguageModelMiddleware {
    const usedIds = new Set(Step.from(messages).flatMap(({ calls }) => calls.map((call) => call.toolCallId)));
    return {
      wrapStream: async ({ doStream }) => {
        const response = await doStream();
        this.#stop.signal.throwIfAborted();
        this.#step = new Step();
        this.#steps.push(this.#step);
        this.#turn.steps.push(this.#step);
        const recording = recordResponse(this.#step, usedIds, (text) => {
          this.#status('responding');
          this.#emit({ type: 'text', text });
        });
        return { ...response, stream: response.stream.pipeThrough(recording) };
      },
    };
  }

  /** A call is stored before it runs, so not even a crash hides it. If that fails, it does not run. */
  async #beforeCall(call: SdkCall): Promise<void> {
    if (this.#stop.signal.aborted) return;
    this.#calls.start(this.#step, call);
    await this.#turn.save().catch(this.#fail);
    if (this.#stop.signal.aborted) await this.#calls.end(this.#step, call, { error: NOT_RUN });
  }

  /** A call that outlives its turn still gets its result into the history. */
  async #afterCall(call: SdkCall, ending: Ending): Promise<void> {
    await this.#calls.end(this.#step, call, ending);
    await this.#turn.save().catch(this.#fail);
  }

  #afterStep({ response, finishReason, files }: StepResult<ToolSet>): void {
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
      return;
    }
    const unrun = isWhole ? calls.filter(({ toolCallId }) => !results.has(toolCallId)) : [];
    for (const call of unrun) this.#calls.report(call, { state: 'failed', error: NOT_RUN });
    const why =
      unrun.length > 0
        ? "The model's response was cut off, so its tool calls did not run."
        : `The model was still calling tools after ${this.#setup.maxSteps} steps (maxSteps).`;
    // If the run has been stopped already, that first reason stands.
    this.#fail(new MediatorError('rejected', why));
  }

  /** Shows the wait for the user's own `approve` callback. */
  readonly #ask = async (call: PendingCall): Promise<boolean> => {
    const { toolCallId } = call.origin;
    this.#asking.add(call);
    this.#calls.update(toolCallId, { state: 'awaiting-approval' });
    try {
      return (await this.#setup.toolOptions.approve?.(call)) === true;
    } finally {
      this.#asking.delete(call);
      this.#calls.update(toolCallId, { state: 'running' });
    }
  };

  readonly #fail = (error: unknown): void => this.#stop.abort(error);

  #status(status: ConversationStatus): void {
    this.#emit({ type: 'status', status });
  }
}
