import type { StepResult, ToolSet } from 'ai';
import type { TurnSummary } from '../turn/events.js';

/** Adds up the responses of one `send` or `answer`. */
export class Tally {
  #finishReason: TurnSummary['finishReason'] = 'error';
  #steps = 0;
  readonly #usage = { inputTokens: 0, cachedInputTokens: 0, outputTokens: 0 };

  get summary(): TurnSummary {
    const usage = { ...this.#usage, totalTokens: this.#usage.inputTokens + this.#usage.outputTokens };
    return { finishReason: this.#finishReason, steps: this.#steps, usage };
  }

  add({ finishReason, usage }: StepResult<ToolSet>): void {
    this.#finishReason = finishReason;
    this.#steps++;
    this.#usage.inputTokens += usage.inputTokens ?? 0;
    this.#usage.cachedInputTokens += usage.inputTokenDetails?.cacheReadTokens ?? 0;
    this.#usage.outputTokens += usage.outputTokens ?? 0;
  }

  /** Records that something other than the model ended the turn. */
  interrupt(reason: 'error' | 'aborted'): void {
    this.#finishReason = reason;
  }
}
