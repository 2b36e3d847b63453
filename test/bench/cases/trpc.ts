import { initTRPC } from '@trpc/server';
import { type Case, MIDDLEWARE_COUNT, orderSchema, price, pricing } from './work.js';

export function request(): Case {
  const t = initTRPC.create();
  let procedure = t.procedure.input(orderSchema());
  for (let n = 0; n < MIDDLEWARE_COUNT; n++) procedure = procedure.use(async ({ next }) => await next());
  const router = t.router({ price: procedure.query(({ input }) => price(input)) });
  const caller = t.createCallerFactory(router)({});
  return pricing((order) => caller.price(order));
}
