// `timeout` stops waiting for work that may still take effect. It leaves that work here, so that `idempotent`
// can hold its key until the work has ended, and `retry` does not start it a second time.
import type { Context } from '../../core/contracts/context.js';
import { hasEffects } from '../../core/contracts/has-effects.js';
import { builtInKey } from '../../core/contracts/keys.js';

interface AbandonedWork {
  /** The error that its caller got instead of a result. */
  readonly error: unknown;
  readonly work: Promise<unknown>;
  /** Whether it belongs to a call nested in the one that tracks it. */
  readonly isNested: boolean;
}

const abandonedKey = /* @__PURE__ */ builtInKey<AbandonedWork[]>('abandonedWork');

/** Starts collecting the work that is abandoned in this call and in those nested in it. */
export function trackAbandonedWork(ctx: Context): void {
  if (!ctx.get(abandonedKey)) ctx.set(abandonedKey, []);
}

/** Hands work to the nearest call that tracks it, if any. A nested read is left out: it changes nothing. */
export function abandon(ctx: Context, error: unknown, work: Promise<unknown>): void {
  let tracker: Context | undefined = ctx;
  while (tracker && !tracker.get(abandonedKey)) tracker = tracker.parent;
  const isNested = tracker !== ctx;
  if (!isNested || hasEffects(ctx.contract)) tracker?.get(abandonedKey)?.push({ error, work, isNested });
}

/** The work that a failed call left running, including any that is abandoned during the iteration. */
export function* abandonedWork(ctx: Context, failure: unknown): Generator<AbandonedWork> {
  for (const each of ctx.get(abandonedKey) ?? []) {
    // An event's listeners share one call, so only the error tells whose work it is.
    if (ctx.contract.kind !== 'event' || each.error === failure) yield each;
  }
}

/** Whether a failed call left any work running. */
export function hasAbandonedWork(ctx: Context, failure: unknown): boolean {
  return !abandonedWork(ctx, failure).next().done;
}
