import type { Context } from '../../core/context.js';
import { checkFunctions, checkWhole, MAX_TIMER_MS } from '../../stores/options.js';
import { canonical } from './canonical.js';

/** Options of `throttle` and `sample`. */
export interface EventWindowOptions<Input = unknown, Services = unknown> {
  readonly windowMs: number;
  /** Gives events of one contract and tenant separate windows, such as one for each order. */
  readonly key?: ((ctx: Context<Input, Services>) => unknown) | undefined;
}

/** Checks the options, and returns the function that names an event's window. */
export function eventKeys<Input, Services>(
  owner: string,
  { windowMs, key = () => undefined }: EventWindowOptions<Input, Services>,
): (ctx: Context<Input, Services>) => string {
  checkWhole(owner, { windowMs }, { max: MAX_TIMER_MS });
  checkFunctions(owner, { key });
  // Not hashed: that would be asynchronous, and events could change places.
  return (ctx) => canonical([ctx.contract.name, ctx.caller?.tenant, key(ctx)]);
}
