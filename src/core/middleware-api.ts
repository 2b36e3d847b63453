import type { Context } from './contracts/context.js';
import type { StagedMiddleware } from './contracts/middleware.js';
import { callOf } from './pipeline/call-context.js';

/**
 * Where a middleware is registered, in words that are the same in every process that runs the same
 * set-up: `*#0` for the mediator's first of its name, `Refund#0` for a handler's. A listener's has none.
 * It is found by a symbol that it carries as a property, which `when` and `aiOnly` pass on.
 */
export function placeOf(mark: symbol, ctx: Context): string | undefined {
  const { dispatcher } = callOf(ctx);
  const placeIn = (owner: string, list: readonly StagedMiddleware[]): string[] => {
    const self = list.find((each) => mark in each);
    return self ? [`${owner}#${list.filter(({ name }) => name === self.name).indexOf(self)}`] : [];
  };
  const onHandlers = [...dispatcher.registry.routes.values()].flatMap(({ contract, use }) =>
    placeIn(contract.name, use),
  );
  return onHandlers.sort()[0] ?? placeIn('*', dispatcher.middlewareOf(ctx.contract))[0];
}
