import type { Context } from '../../core/contracts/context.js';
import { defineKey } from '../../core/contracts/keys.js';
import { checkOptions, DELAY, FUNCTION } from '../../core/setup/option-rules.js';
import { canonical } from '../storage/canonical.js';

/** Options of `throttle` and `sample`. */
export interface EventWindowOptions<Input = unknown, Services = unknown> {
  readonly windowMs: number;
  /** Gives events of one contract and tenant separate windows, such as one for each order. */
  readonly key?: ((ctx: Context<Input, Services>) => unknown) | undefined;
}

/** Checks the options, and returns the function that names an event's window. */
export function windowKeyFunction<Input, Services>(
  owner: string,
  options: EventWindowOptions<Input, Services>,
): (ctx: Context<Input, Services>) => Promise<string> {
  checkOptions(owner, options, { windowMs: DELAY, key: FUNCTION }, ['windowMs']);
  const { key = () => undefined } = options;
  const listenerIndexKey = defineKey<number>(owner, { inherit: false });
  return async (ctx) => {
    // Listeners that share the middleware come one after the other, and each needs a window of its own.
    const listener = ctx.get(listenerIndexKey) ?? 0;
    ctx.set(listenerIndexKey, listener + 1);
    // Not hashed: that would take a varying time, and events could change places.
    return canonical([ctx.contract.name, listener, ctx.caller?.tenant, await key(ctx)]);
  };
}
