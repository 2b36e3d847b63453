import type { Context } from '../../core/contracts/context.js';
import { hasEffects } from '../../core/contracts/has-effects.js';
import { callOf } from '../../core/pipeline/call-context.js';

/** Calls back for each call with effects that is nested in this one from now on, at any depth. */
export function onNestedEffect(ctx: Context, callback: () => void): void {
  const call = callOf(ctx);
  const above = call.onNested;
  call.onNested = (contract) => {
    above?.(contract);
    if (hasEffects(contract)) callback();
  };
}
