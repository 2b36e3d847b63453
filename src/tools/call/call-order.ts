import type { Contract } from '../../core/contracts/contract.js';
import { hasEffects } from '../../core/contracts/has-effects.js';

/**
 * Keeps calls that start together in the order in which they started. A call with effects waits for every
 * call before it. A read waits for the effects before it, and runs beside other reads.
 */
export class CallOrder {
  #effectsEnded: Promise<unknown> = Promise.resolve();
  #allEnded: Promise<unknown> = Promise.resolve();

  /** Runs a request or a command when its turn comes. */
  async run<Result>(contract: Contract, call: () => Promise<Result>): Promise<Result> {
    const end = await this.#turn(contract);
    try {
      return await call();
    } finally {
      end();
    }
  }

  /** Reads a stream when its turn comes. It takes its place when the first item is asked for. */
  async *stream<Item>(contract: Contract, items: AsyncIterable<Item>): AsyncGenerator<Item> {
    const end = await this.#turn(contract);
    try {
      yield* items;
    } finally {
      end();
    }
  }

  /** Takes the next place at once. It resolves when that place's turn comes, to the function that ends it. */
  async #turn(contract: Contract): Promise<() => void> {
    const isEffect = hasEffects(contract);
    const before = isEffect ? this.#allEnded : this.#effectsEnded;
    let end = (): void => {};
    const ended = new Promise<void>((resolve) => {
      end = resolve;
    });
    this.#allEnded = this.#allEnded.then(() => ended);
    if (isEffect) this.#effectsEnded = ended;
    await before;
    return end;
  }
}
