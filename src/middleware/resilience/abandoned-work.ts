// Work that a timeout stopped waiting for may still take effect, so its idempotency key must stay taken.
import type { Context } from '../../core/contracts/context.js';
import { hasEffects } from '../../core/contracts/has-effects.js';
import { defineKey } from '../../core/contracts/keys.js';

interface Abandoned {
  /** What its caller was told instead. */
  readonly error: unknown;
  readonly work: Promise<unknown>;
  /** Whether it is only a part of the call that holds the key. */
  readonly isNested: boolean;
}

const abandonedKey = /* @__PURE__ */ defineKey<Abandoned[]>('abandoned', { inherit: false });

/** Makes this call the keeper of the work that is abandoned in it. */
export function keepAbandoned(ctx: Context): void {
  if (!ctx.get(abandonedKey)) ctx.set(abandonedKey, []);
}

/** Hands work to its nearest keeper, if there is one. A nested read is of no concern to it. */
export function abandon(ctx: Context, error: unknown, work: Promise<unknown>): void {
  let keeper: Context | undefined = ctx;
  while (keeper && !keeper.get(abandonedKey)) keeper = keeper.parent;
  const isNested = keeper !== ctx;
  if (!isNested || hasEffects(ctx.contract)) keeper?.get(abandonedKey)?.push({ error, work, isNested });
}

/** The work behind a keeper's failure, including any that is abandoned while this is being read. */
export function* abandonedWork(ctx: Context, failure: unknown): Generator<Abandoned> {
  for (const each of ctx.get(abandonedKey) ?? []) {
    // An event's listeners share one call, so only the error tells whose work it is.
    if (ctx.contract.kind !== 'event' || each.error === failure) yield each;
  }
}

/** Whether `abandonedWork` has any. */
export function hasAbandonedWork(ctx: Context, failure: unknown): boolean {
  return !abandonedWork(ctx, failure).next().done;
}
