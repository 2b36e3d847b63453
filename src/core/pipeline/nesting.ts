import type { Context } from '../contracts/context.js';
import type { Contract } from '../contracts/contract.js';
import { MediatorError } from '../contracts/errors.js';
import { builtInKey } from '../contracts/keys.js';
import type { Call } from './call.js';

/** Is notified of the calls nested in a call, at any depth. */
export interface NestedCallWatcher {
  /** The nested call is about to enter its pipeline. */
  onStart?(nested: Context): void;
  /** It has passed its guards and approval, and its input is parsed. */
  onAdmit?(nested: Context): void;
}

const watchersKey = /* @__PURE__ */ builtInKey<ReadonlySet<NestedCallWatcher>>('watchers', { inherit: true });
const overLimitKey = /* @__PURE__ */ builtInKey<Set<Contract>>('overNestingLimit');

/** Tells a watcher of each call that is nested in this one from now on. Adding it twice does nothing. */
export function watchNestedCalls(ctx: Context, watcher: NestedCallWatcher): void {
  ctx.set(watchersKey, new Set(ctx.get(watchersKey)).add(watcher));
}

/** Tells the watchers of the calls above this one, if there are any. */
export function notifyWatchers(event: keyof NestedCallWatcher, ctx: Context): void {
  const watchers = ctx.parent?.get(watchersKey);
  if (watchers) for (const watcher of watchers) watcher[event]?.(ctx);
}

/**
 * Rejects a call that is nested too deeply. Its contract then stays rejected for the rest of the top-level
 * call, because a handler that calls itself twice would otherwise make 2^64 calls before it stopped.
 */
export function checkNesting({ depth, root, contract }: Call, maxNesting = 64): void {
  const overLimit = root.get(overLimitKey);
  if (depth <= maxNesting && !overLimit?.has(contract)) return;
  root.set(overLimitKey, (overLimit ?? new Set()).add(contract));
  throw new MediatorError(
    'rejected',
    `${contract.name} is nested past the limit of ${maxNesting} calls (maxNesting). Look for a cycle.`,
  );
}
