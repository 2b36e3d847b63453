import type { Context } from '../../core/context.js';
import { defineKey } from '../../core/keys.js';

interface Abandoned {
  /** What the call was told instead. */
  readonly error: unknown;
  readonly work: Promise<unknown>;
}

const abandonedKey = /* @__PURE__ */ defineKey<readonly Abandoned[]>('abandoned', { inherit: false });

/** Notes work that a timeout stopped waiting for. It may still take effect. */
export function abandon(ctx: Context, error: unknown, work: Promise<unknown>): void {
  ctx.set(abandonedKey, [...(ctx.get(abandonedKey) ?? []), { error, work }]);
}

/** The work that may still be running behind a failed call. */
export function abandonedWork(ctx: Context, failure: unknown): Promise<unknown>[] {
  // An event's listeners share one call, so only the error tells whose work it is.
  return (ctx.get(abandonedKey) ?? [])
    .filter(({ error }) => ctx.contract.kind !== 'event' || error === failure)
    .map(({ work }) => work);
}
