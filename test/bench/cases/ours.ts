import { createMediator, defineEvent, defineRequest } from 'tool-mediator';
import { type Case, MIDDLEWARE_COUNT, orderSchema, price, pricing, publishing } from './work.js';

function withContracts(count: number) {
  const mediator = createMediator();
  for (let n = 0; n < MIDDLEWARE_COUNT; n++) mediator.use(async (_ctx, next) => await next());
  const input = orderSchema();
  const contracts = Array.from({ length: count }, (_, n) => defineRequest({ name: `Price${n}`, input }));
  for (const contract of contracts) mediator.handle(contract, price);
  return { mediator, contracts };
}

export function request(): Case {
  const { mediator, contracts } = withContracts(1);
  const Price = contracts[0] as (typeof contracts)[number];
  return pricing((order) => mediator.request(Price, order));
}

/** Calls `used` contracts in turn, spread evenly over those that are registered. */
export function registry(registered: number, used: number): Case {
  const { mediator, contracts } = withContracts(registered);
  const called = contracts.filter((_, n) => n % (registered / used) === 0);
  return pricing((order, count) => mediator.request(called[count % used] as (typeof called)[number], order));
}

export function publish(listenerCount: number): Case {
  return publishing(listenerCount, (listeners) => {
    const Placed = defineEvent({ name: 'Placed', input: orderSchema() });
    const mediator = createMediator();
    for (const listener of listeners) mediator.on(Placed, listener);
    return (order) => mediator.publish(Placed, order);
  });
}
