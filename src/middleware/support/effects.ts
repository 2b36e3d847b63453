import { callOf } from '../../core/call-context.js';
import type { Context } from '../../core/context.js';
import type { Contract } from '../../core/contract.js';

/** Whether a contract shows that it changes something. A request that shows nothing is taken to be a read. */
export function hasEffects({ kind, approval, publishes, http, tool }: Contract): boolean {
  const { readOnly, destructive } = tool || {};
  if (kind === 'command' || kind === 'event' || destructive) return true;
  if (readOnly !== undefined) return !readOnly;
  return !!approval || !!publishes || /^(POST|PUT|PATCH|DELETE)$/.test(http?.method ?? '');
}

/** Calls back for each call with effects that is nested in this one from now on, at any depth. */
export function onNestedEffect(ctx: Context, callback: () => void): void {
  const call = callOf(ctx);
  const above = call.onNested;
  call.onNested = (contract) => {
    above?.(contract);
    if (hasEffects(contract)) callback();
  };
}
