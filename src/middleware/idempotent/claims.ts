import type { Context } from '../../core/contracts/context.js';
import { markRetryable } from '../../core/contracts/job.js';
import { reportSuppressed } from '../../core/middleware-api.js';
import type { Store } from '../../stores/store.js';
import { storeUnavailable } from '../../stores/unavailable.js';
import { unref } from '../../stores/unref.js';

/** How many failed writes are kept for retrying. Each takes a few hundred bytes, unless it holds a result. */
const MAX_UNSETTLED = 100_000;
/** Only this many of them hold a whole result. */
const MAX_UNSETTLED_RESULTS = 1_000;
/** Room kept for the outcomes of work that ran, which matter more than freeing a key whose work never started. */
const RESERVED_FOR_OUTCOMES = 10_000;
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

/** Takes, renews and settles claims in a store, and retries the writes that failed. */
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

  /** True if the key was free. The claim is then renewed until it is settled. Fails if the store is down. */
  async take(claim: Claim, ctx: Context): Promise<boolean> {
    const { key, text } = claim;
    try {
      if (!(await this.#store.add(key, text, this.#leaseMs))) return false;
    } catch (error) {
      const refusal = storeUnavailable(ctx.contract.name, 'idempotency key', error);
      const room = MAX_UNSETTLED - RESERVED_FOR_OUTCOMES;
      // The write may have landed though its reply was lost, so the claim is released once the store is back.
      if (this.#unsettled.size < room) this.#settleLater(claim, undefined);
      else
        refusal.message += ` Its key may stay taken for ${Math.ceil(this.#leaseMs / 1000)} s (leaseMs), because ${room} others are already waiting to be freed, which is the limit.`;
      throw markRetryable(ctx, refusal);
    }
    const renew = (): unknown =>
      this.#store.swap(key, text, text, this.#leaseMs).catch((error) => reportSuppressed(error, ctx));
    this.#renewals.set(claim, unref(setInterval(renew, Math.min(this.#leaseMs / 3, 60_000))));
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
      const { size } = this.#unsettled;
      if (size >= MAX_UNSETTLED) return;
      const shorten = size >= MAX_UNSETTLED_RESULTS && outcome?.shorten;
      this.#settleLater(claim, shorten ? { record: shorten() } : outcome);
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
    // The claim has expired, but the work was done, so it is still recorded.
    if (record !== undefined) await this.#store.add(key, record, this.#ttlMs);
  }

  #settleLater(claim: Claim, outcome: Settlement | undefined): void {
    this.#unsettled.set(claim, outcome);
    if (this.#isCatchingUp) return;
    this.#isCatchingUp = true;
    unref(setTimeout(() => this.#catchUp(), RETRY_MS));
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
