import { type Case, MIDDLEWARE_COUNT, type Order, orderSchema, price, pricing } from './work.js';

/** The floor: the same parse and the same chain, composed once, with no context and no error handling. */
export function request(): Case {
  const schema = orderSchema();
  let chain: (order: Order) => Promise<unknown> = price;
  for (let n = 0; n < MIDDLEWARE_COUNT; n++) {
    const inner = chain;
    const middleware = async (_order: Order, next: () => Promise<unknown>) => await next();
    chain = (order) => middleware(order, () => inner(order));
  }
  return pricing((order) => chain(schema.parse(order)));
}
