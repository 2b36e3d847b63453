import { Hono } from 'hono';
import { createMediator, defineRequest } from 'tool-mediator';
import { createHttpHandler } from 'tool-mediator/http';
import { type Case, orderSchema, posting, price } from './work.js';

export function ours(): Case {
  const Price = defineRequest({
    name: 'Price',
    input: orderSchema(),
    http: { method: 'POST', path: '/price' },
  });
  return posting(createHttpHandler(createMediator().handle(Price, price), { contracts: [Price] }));
}

export function hono(): Case {
  const schema = orderSchema();
  const app = new Hono().post('/price', async (c) => c.json(await price(schema.parse(await c.req.json()))));
  return posting(app.fetch);
}
