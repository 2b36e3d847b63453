import type { ToolSet } from 'ai';
import { toolBehind } from '../../ai/sdk-tool.js';
import { isAbort } from '../../core/contracts/errors.js';
import { isRecord } from '../../core/setup/is-record.js';
import { toJson, wellFormed } from '../../schema/json/to-json.js';
import type { ToolCallDetails } from '../turn/events.js';
import { INTERRUPTED, type Output, type Step } from '../turn/step.js';

/** A call as the SDK names it. */
export type SdkCall = Pick<ToolCallDetails, 'toolCallId' | 'toolName' | 'input'>;

/** How a call ended. AI SDK 7 nests it in `toolOutput`; 6 has it on the event. */
export interface Ending {
  readonly output?: unknown;
  readonly error?: unknown;
}

/** Follows a run's tool calls: it records each one's result in its step, and tells the UI of each change. */
export class ToolCalls {
  readonly #tools: ToolSet;
  readonly #signal: AbortSignal;
  readonly #onChange: (details: ToolCallDetails) => void;
  readonly #running = new Map<string, { call: SdkCall; startedAt: number }>();
  /** The arguments that a person has given in place of the model's, by tool call id. */
  readonly #edits = new Map<string, unknown>();
  #onIdle: (() => void) | undefined;

  constructor(tools: ToolSet, signal: AbortSignal, onChange: (details: ToolCallDetails) => void) {
    this.#tools = tools;
    this.#signal = signal;
    this.#onChange = onChange;
  }

  get isBusy(): boolean {
    return this.#running.size > 0;
  }

  report({ toolCallId, toolName, input }: SdkCall, details: Omit<ToolCallDetails, keyof SdkCall>): void {
    this.#onChange({ toolCallId, toolName, input: this.#edits.get(toolCallId) ?? input, ...details });
  }

  /** Notes the arguments that a person has given a call, if they gave any. */
  edit(toolCallId: string, input: unknown): void {
    if (isRecord(input)) this.#edits.set(toolCallId, toJson(input));
  }

  /** Replaces the arguments of a step's edited calls with those that ran. The SDK's own parts are left as they are. */
  recordEdits(step: Step): void {
    step.content = step.content.map((part) =>
      part.type === 'tool-call' && this.#edits.has(part.toolCallId)
        ? { ...part, input: this.#edits.get(part.toolCallId) }
        : part,
    );
  }

  /** Tells of a change to a call, unless it has ended meanwhile. */
  update(toolCallId: string, details: Omit<ToolCallDetails, keyof SdkCall>): void {
    const running = this.#running.get(toolCallId);
    if (running) this.report(running.call, details);
  }

  /** Marks a call as running. Until it ends, its stored result says that it may have taken effect. */
  start(step: Step, call: SdkCall): void {
    step.isWhole = true;
    step.results.set(call.toolCallId, { type: 'error-text', value: INTERRUPTED });
    for (const part of step.calls) if (part.toolCallId === call.toolCallId) part.input = call.input;
    this.recordEdits(step);
    this.#running.set(call.toolCallId, { call, startedAt: performance.now() });
    this.report(call, { state: 'running' });
  }

  /** Records how a call ended. A second report on the same call is ignored. */
  async end(step: Step, call: SdkCall, ending: Ending): Promise<void> {
    const { toolCallId } = call;
    const running = this.#running.get(toolCallId);
    if (!running) return;
    const durationMs = performance.now() - running.startedAt;
    const error = 'error' in ending ? this.#explain(ending.error) : undefined;
    const result = error === undefined ? await this.#forModel(call, ending.output) : undefined;
    // Our tools return JSON, and an application's own may return anything.
    const output = toolBehind(this.#tools[call.toolName]) ? ending.output : toJson(ending.output);
    step.results.set(toolCallId, result ?? { type: 'error-text', value: String(error) });
    this.recordEdits(step);
    this.#running.delete(toolCallId);
    this.report(
      call,
      result ? { state: 'done', output, durationMs } : { state: 'failed', error, durationMs },
    );
    if (!this.isBusy) this.#onIdle?.();
  }

  /** Waits for the running calls, but not for ever: a handler may ignore its signal. */
  async settle(graceMs: number): Promise<void> {
    if (!this.isBusy) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    await new Promise<void>((resolve) => {
      this.#onIdle = resolve;
      timer = setTimeout(resolve, graceMs);
    });
    clearTimeout(timer);
    for (const { call, startedAt } of this.#running.values())
      this.report(call, { state: 'failed', error: INTERRUPTED, durationMs: performance.now() - startedAt });
  }

  #explain(error: unknown): string {
    if (isAbort(error, this.#signal)) return INTERRUPTED;
    return error instanceof Error ? error.message : String(error);
  }

  async #forModel({ toolCallId, toolName, input }: SdkCall, output: unknown): Promise<Output> {
    const shaped = await this.#tools[toolName]?.toModelOutput?.({ toolCallId, input, output });
    if (shaped) return shaped;
    if (typeof output === 'string') return { type: 'text', value: wellFormed(output) };
    return { type: 'json', value: (toJson(output) ?? null) as never };
  }
}
