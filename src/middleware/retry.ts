import { sleep } from '../core/async/sleep.js';
import type { Context } from '../core/contracts/context.js';
import { MediatorError } from '../core/contracts/errors.js';
import { hasEffects } from '../core/contracts/has-effects.js';
import { defineMiddleware, type Next, type StagedMiddleware } from '../core/contracts/middleware.js';
import { watchNestedCalls } from '../core/middleware-api.js';
import { BOOLEAN, checkOptions, FUNCTION, MAX_TIMER_MS, whole } from '../core/setup/option-rules.js';
import { hasAbandonedWork } from './resilience/abandoned-work.js';
import { isFault } from './resilience/faults.js';

/** Options of `retry`. */
export interface RetryOptions {
  /** How many attempts may follow the first. Default: 2. */
  readonly maxRetries?: number | undefined;
  /** The first wait, which doubles each time; jitter takes up to half off. Default: 200. */
  readonly delayMs?: number | undefined;
  /** The longest wait. An error whose `retryAfterMs` is longer is not retried. Default: 10,000. */
  readonly maxDelayMs?: number | undefined;
  /** Declares that running twice does no harm, so that commands, events and the like are retried too. */
  readonly safe?: boolean | undefined;
  /** Narrows which failures are retried. */
  readonly on?: ((error: unknown) => boolean) | undefined;
}

/** Enough to take a delay of 1 ms past the longest that a timer can hold. */
const MAX_DOUBLINGS = 31;

/** Runs a handler again after a fault, unless that could repeat an effect or an item. */
export function retry(options: RetryOptions = {}): StagedMiddleware {
  const wait = whole(0, MAX_TIMER_MS);
  checkOptions('retry', options, {
    maxRetries: whole(0),
    delayMs: wait,
    maxDelayMs: wait,
    safe: BOOLEAN,
    on: FUNCTION,
  });
  const { maxRetries = 2, delayMs = 200, maxDelayMs = 10_000, safe, on = () => true } = options;

  /** Exponential back-off, with jitter so that calls which failed together do not retry together. */
  function backoffMs(retries: number): number {
    const longest = Math.min(delayMs * 2 ** Math.min(retries, MAX_DOUBLINGS), maxDelayMs);
    return Math.floor((longest * (1 + Math.random())) / 2);
  }

  async function run(ctx: Context, next: Next): Promise<unknown> {
    let canRepeat = true;
    if (!safe) watchNestedCalls(ctx, { onStart: ({ contract }) => (canRepeat &&= !hasEffects(contract)) });
    const { emit } = ctx;
    const changes = emit && {
      emit(item: unknown) {
        canRepeat = false;
        return emit(item);
      },
    };
    for (let retries = 0; ; retries++) {
      try {
        return await next(changes);
      } catch (error) {
        const retryAfterMs = retryAfterOf(error);
        const isTransient = retryAfterMs === undefined ? isFault(error) : retryAfterMs <= maxDelayMs;
        if (!isTransient || retries >= maxRetries || ctx.signal.aborted) throw error;
        // Awaited because an untyped async `on` would otherwise say yes to every error.
        if (!canRepeat || !(await on(error))) throw error;
        // Under `idempotent`, a second attempt must not run beside one that has only timed out.
        if (!safe && hasAbandonedWork(ctx, error)) throw error;
        await sleep(Math.max(backoffMs(retries), retryAfterMs ?? 0), ctx.signal);
      }
    }
  }

  return defineMiddleware({
    name: 'retry',
    stage: 'attempt',
    run: (ctx, next) => (safe || !hasEffects(ctx.contract) ? run(ctx, next) : next()),
  });
}

function retryAfterOf(error: unknown): number | undefined {
  if (!(error instanceof MediatorError)) return undefined;
  return error.code === 'rate_limited' || isFault(error) ? error.details?.retryAfterMs : undefined;
}
