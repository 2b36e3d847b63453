import { os } from '@orpc/server';
import { type Case, MIDDLEWARE_COUNT, orderSchema, price, pricing } from './work.js';

export function request(): Case {
  let procedure = os.input(orderSchema());
  for (let n = 0; n < MIDDLEWARE_COUNT; n++) {
    procedure = procedure.use(async ({ next }) => await next()) as typeof procedure;
  }
  const call = procedure.handler(({ input }) => price(input)).callable();
  return pricing((order) => call(order));
}
