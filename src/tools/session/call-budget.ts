import { MediatorError } from '../../core/contracts/errors.js';

/** Counts the tool calls of one run of a model, against `maxCalls`. */
export class CallBudget {
  #used = 0;

  get used(): number {
    return this.#used;
  }

  /** Carries on from calls that were counted elsewhere, such as in the request before an approval. */
  continueFrom(used: number): void {
    this.#used = Math.max(this.#used, used);
  }

  /** Counts a call, and returns its refusal if it is past the limit. */
  count(maxCalls: number): MediatorError | undefined {
    if (++this.#used <= maxCalls) return undefined;
    return new MediatorError(
      'rate_limited',
      `This run has used its ${maxCalls} tool calls (maxCalls), so this one did not run. Call no more tools; answer with what you have.`,
    );
  }
}
