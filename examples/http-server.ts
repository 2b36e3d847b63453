// The sample shop as a REST API, and a second mediator that calls it with the same contracts.
// Give it a port to leave it running for curl: npx tsx examples/http-server.ts 3000
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { createMediator, MediatorError } from 'tool-mediator';
import { createHttpHandler, viaHttp } from 'tool-mediator/http';
import { toOpenApi } from 'tool-mediator/openapi';
import { CancelOrder, FindOrder, ListOrders, PlaceOrder, SearchProducts } from '../contracts/shop.js';
import { createShop } from './shop/index.js';

const contracts = [SearchProducts, PlaceOrder, FindOrder, ListOrders, CancelOrder];
const api = createHttpHandler(await createShop(), {
  contracts,
  authenticate(request) {
    if (request.headers.get('authorization') === 'Bearer demo') return { id: 'ada' };
    throw new MediatorError('unauthenticated', 'Send the header "Authorization: Bearer demo".');
  },
});
const document = toOpenApi(contracts, {
  title: 'Shop',
  securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
});
const app = new Hono().get('/openapi.json', () => Response.json(document)).mount('/', api);

const port = Number(process.argv[2] ?? 0);
const server = serve({ fetch: app.fetch, hostname: '127.0.0.1', port });
await once(server, 'listening');
const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
console.log(`The shop is at ${baseUrl}`);

if (port === 0) {
  const shop = viaHttp({ baseUrl, decorate: ({ headers }) => headers.set('authorization', 'Bearer demo') });
  const client = createMediator();
  for (const contract of contracts) client.handle(contract, shop);

  const teas = await client.request(SearchProducts, { category: 'tea', limit: 1 });
  const items = teas.map(({ sku }) => ({ sku, quantity: 2 }));
  const { id, placedAt } = await client.request(PlaceOrder, { customer: 'ada@example.com', items });
  console.log(`Placed order ${id} at ${placedAt.toISOString()}`);

  await client.send(CancelOrder, { id });
  for await (const order of client.stream(ListOrders, { status: 'cancelled' }))
    console.log(`Cancelled: ${order.id}`);
  await client.send(CancelOrder, { id }).catch(({ code, message }) => console.log(`${code}: ${message}`));
  server.close();
}
