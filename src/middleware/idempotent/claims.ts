import type { Context } from '../../core/contracts/context.js';
import { reportSuppressed } from '../../core/middleware-api.js';
import type { Store } from '../../stores/store.js';

const MAX_UNSETTLED = 1_000;
const RETRY_MS = 1_000;

/** One execution's hold on an idempotency key. Its text is unique, so only its owner can replace it. */
export interface Claim {
  readonly key: string;
  readonly text: string;
}

/** What replaces a claim when its work has happened. */
export interface Settlement {
  readonly record: string;
  /** Gives a shorter record, for a store that refuses the first. */
  readonly shorten?: () => string;
}

/** Takes, renews and settles claims in a store, and makes up for writes that the store missed. */
export class Claims {
  readonly #store: Store;
  readonly #ttlMs: number;
  readonly #leaseMs: number;
  readonly #renewals = new Map<Claim, ReturnType<typeof setInterval>>();
  readonly #unsettled = new Map<Claim, Settlement | undefined>();
  #isCatchingUp = false;

  constructor(store: Store, ttlMs: number, leaseMs: number) {
    this.#store = store;
    this.#ttlMs = ttlMs;
    this.#leaseMs = leaseMs;
  }

  /** True if the key was free. The claim is then kept alive until it is settled. */
  async take(claim: Claim, ctx: Context): Promise<boolean> {
    const { key, text } = claim;
    try {
      if (!(await this.#store.add(key, text, this.#leaseMs))) return false;
    } catch (error) {
      // The write may have landed without an answer. Half the room is saved for real outcomes.
      if (this.#unsettled.size < MAX_UNSETTLED / 2) this.#settleLater(claim, undefined);
      throw error;
    }
    const renew = (): unknown =>
      this.#store.swap(key, text, text, this.#leaseMs).catch((error) => reportSuppressed(error, ctx));
    this.#renewals.set(claim, inBackground(setInterval(renew, Math.min(this.#leaseMs / 3, 60_000))));
    return true;
  }

  /** Replaces a claim with its outcome, or with `undefined` frees the key. It never rejects. */
  async settle(claim: Claim, outcome: Settlement | undefined, ctx: Context): Promise<void> {
    clearInterval(this.#renewals.get(claim));
    this.#renewals.delete(claim);
    try {
      await this.#write(claim, outcome);
    } catch (error) {
      reportSuppressed(error, ctx);
      if (this.#unsettled.size < MAX_UNSETTLED) this.#settleLater(claim, outcome);
    }
  }

  async #write(claim: Claim, outcome: Settlement | undefined): Promise<void> {
    try {
      await this.#replace(claim, outcome?.record);
    } catch (error) {
      if (!outcome?.shorten) throw error;
      await this.#replace(claim, outcome.shorten());
    }
  }

  async #replace({ key, text }: Claim, record: string | undefined): Promise<void> {
    if (await this.#store.swap(key, text, record, this.#ttlMs)) return;
    // The claim has lapsed, but the work is done all the same.
    if (record !== undefined) await this.#store.add(key, record, this.#ttlMs);
  }

  #settleLater(claim: Claim, outcome: Settlement | undefined): void {
    this.#unsettled.set(claim, outcome);
    if (this.#isCatchingUp) return;
    this.#isCatchingUp = true;
    inBackground(setTimeout(() => this.#catchUp(), RETRY_MS));
  }

  async #catchUp(): Promise<void> {
    for (const [claim, outcome] of this.#unsettled) {
      this.#unsettled.delete(claim);
      try {
        await this.#write(claim, outcome);
      } catch {
        // To the back of the line, so that a write which can never succeed holds up no other.
        this.#isCatchingUp = false;
        return this.#settleLater(claim, outcome);
      }
    }
    this.#isCatchingUp = false;
  }
}

/** Lets the process exit in spite of a timer, where the runtime can. */
function inBackground<Timer>(timer: Timer): Timer {
  (timer as { unref?(): void }).unref?.();
  return timer;
}
