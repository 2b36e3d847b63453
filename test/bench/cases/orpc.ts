import { os } from '@orpc/server';
import { RPCHandler } from '@orpc/server/fetch';
import { type Case, jsonPost, MIDDLEWARE_COUNT, orderSchema, price, pricing } from './work.js';

export function request(): Case {
  let procedure = os.input(orderSchema());
  for (let n = 0; n < MIDDLEWARE_COUNT; n++) {
    procedure = procedure.use(async ({ next }) => await next()) as typeof procedure;
  }
  const call = procedure.handler(({ input }) => price(input)).callable();
  return pricing((order) => call(order));
}

/** oRPC's own protocol, which wraps each body in `{ json }`. */
export function post(): Case {
  const handler = new RPCHandler({ price: os.input(orderSchema()).handler(({ input }) => price(input)) });
  return pricing(async (order) => {
    const { response } = await handler.handle(jsonPost('/price', { json: order }));
    return (await response?.json())?.json;
  });
}
