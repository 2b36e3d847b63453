import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from '@libsql/client';
import { toTools } from 'tool-mediator/ai';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Calculate } from '../../contracts/calculator.js';
import { GetTime } from '../../contracts/clock.js';
import {
  CancelOrder,
  FindOrder,
  ListOrders,
  NotifyCustomer,
  PlaceOrder,
  SearchProducts,
} from '../../contracts/shop.js';
import { createShop } from '../../examples/shop/index.js';

const customer = 'sam@example.com';
const stockOf = async (shop, query) => (await shop.request(SearchProducts, { query }))[0].stock;
const outcomes = async (calls) => (await Promise.allSettled(calls)).map(({ reason }) => reason?.code ?? 'ok');

async function orderIds(shop, input = {}) {
  const ids = [];
  for await (const { id } of shop.stream(ListOrders, input)) ids.push(id);
  return ids;
}

test('searches by name and category, and takes SQL as plain text', async () => {
  const shop = await createShop();
  const skus = async (input) => (await shop.request(SearchProducts, input)).map(({ sku }) => sku);
  expect(await skus({ query: 'Coffee' })).toEqual(['FILTER', 'ESPRESSO']);
  expect(await skus({ category: 'equipment', limit: 1 })).toEqual(['KETTLE']);
  expect(await skus({})).toHaveLength(5);
  for (const query of ["' OR 1=1 --", '%', '_']) expect(await skus({ query })).toEqual([]);
});

test('places, finds, lists and cancels an order', async () => {
  const shop = await createShop();
  const items = [{ sku: 'KETTLE' }, { sku: 'FILTER', quantity: 2 }];
  const order = await shop.request(PlaceOrder, { customer, items });
  expect(order).toMatchObject({ id: 3, status: 'open', totalCents: 7800, placedAt: expect.any(Date) });
  expect(await shop.request(FindOrder, { id: 3 })).toEqual(order);
  expect(await stockOf(shop, 'filter')).toBe(23);
  expect(await orderIds(shop, { status: 'open' })).toEqual([2, 3]);

  await shop.send(CancelOrder, { id: 3 });
  expect(await stockOf(shop, 'filter')).toBe(25);
  expect(await orderIds(shop, { status: 'cancelled' })).toEqual([3]);
  await expect(shop.send(CancelOrder, { id: 1 })).rejects.toThrow('Order 1 is already shipped.');
  await expect(shop.send(CancelOrder, { id: 9 })).rejects.toMatchObject({ code: 'not_found' });
});

test.each([
  [{ sku: 'GRINDER', quantity: 3 }, 'GRINDER has only 2 in stock.'],
  [{ sku: 'COCOA' }, 'There is no product "COCOA".'],
  [{ sku: 'FILTER' }, 'List each sku once'],
])('one bad item undoes the whole order: %j', async (item, message) => {
  const shop = await createShop();
  const placing = shop.request(PlaceOrder, { customer, items: [{ sku: 'FILTER' }, item] });
  await expect(placing).rejects.toThrow(message);
  expect(await stockOf(shop, 'filter')).toBe(25);
  expect(await orderIds(shop)).toEqual([1, 2]);
});

test('racing calls never oversell, and return stock once', async () => {
  const shop = await createShop();
  const times = (call) => outcomes(Array.from({ length: 10 }, call));
  const placed = await times(() => shop.request(PlaceOrder, { customer, items: [{ sku: 'GRINDER' }] }));
  expect(placed.sort()).toEqual([...Array(8).fill('conflict'), 'ok', 'ok']);
  expect(await stockOf(shop, 'grinder')).toBe(0);
  const cancelled = await times(() => shop.send(CancelOrder, { id: 3 }));
  expect(cancelled.sort()).toEqual([...Array(9).fill('conflict'), 'ok']);
  expect(await stockOf(shop, 'grinder')).toBe(1);
});

test('a database file keeps orders and notifications across a restart', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'shop-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const url = `file:${join(folder, 'shop.db')}`;
  await (await createShop({ url })).request(PlaceOrder, { customer, items: [{ sku: 'SENCHA' }] });
  await (await createShop({ url })).send(NotifyCustomer, { orderId: 3, message: "It's on its way" });
  expect((await createClient({ url }).execute('SELECT * FROM outbox')).rows).toEqual([
    { recipient: customer, message: 'Thank you. We have your order 3.' },
    { recipient: customer, message: "It's on its way" },
  ]);
});

test("a model's calls are flagged and logged, nested ones too, and it cannot cancel alone", async () => {
  const flagged = [];
  const logger = { info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const tools = toTools(await createShop({ logger, onAiCall: (call) => flagged.push(call) }));
  await tools.PlaceOrder.execute({ customer, items: [{ sku: 'SENCHA' }] });
  await expect(tools.CancelOrder.execute({ id: 3 })).rejects.toThrow('approval_required');
  expect(flagged.map(({ contract, outcome }) => `${contract} ${outcome}`)).toEqual([
    'NotifyCustomer ok',
    'OrderPlaced ok',
    'PlaceOrder ok',
    'CancelOrder approval_required',
  ]);
  expect(logger.info).toHaveBeenCalledTimes(3);
});

test('calculates, and tells the time in a zone', async () => {
  const { default: shop } = await import('../../examples/shop/mediator.js');
  expect(await shop.request(Calculate, { operation: 'power', a: 2, b: 10 })).toEqual({ result: 1024 });
  await expect(shop.request(Calculate, { operation: 'divide', a: 1, b: 0 })).rejects.toThrow('no finite');
  const { local, utc } = await shop.request(GetTime, { timeZone: 'Asia/Tokyo' });
  expect(local).toContain(`${String((utc.getUTCHours() + 9) % 24).padStart(2, '0')}:`);
  await expect(shop.request(GetTime, { timeZone: 'Mars/Olympus' })).rejects.toThrow('IANA time zone');
});
