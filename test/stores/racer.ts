import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { createMediator, defineRequest } from 'tool-mediator';
import { idempotent, rateLimit } from 'tool-mediator/middleware';
import { postgresStore } from 'tool-mediator/postgres';
import { redisStore } from 'tool-mediator/redis';
import { sqliteStore } from 'tool-mediator/sqlite';
import { openPool } from '../support/postgres.js';

const url = process.argv[2];
const timeoutMs = 30_000;
const pool = url.startsWith('postgres:') ? openPool(url, { max: 4 }) : undefined;
const store = pool
  ? { ...(await postgresStore(pool, { timeoutMs })), close: () => pool.end() }
  : await (url.startsWith('file:') ? sqliteStore : redisStore)({ url, timeoutMs });
const Refund = defineRequest({ name: 'Refund' });
const Search = defineRequest({ name: 'Search' });
const effects: string[] = [];

async function refund() {
  effects.push(`receipt from ${process.pid}`);
  // Long enough for the other processes to find it under way.
  await setTimeout(100);
  return effects.at(-1);
}

const mediator = createMediator()
  .handle(Refund, refund, { use: [idempotent({ key: () => 'order-7', store, maxWaitMs: 50_000 })] })
  .handle(Search, () => 'ok', { use: [rateLimit({ limit: 300, windowMs: 600_000, store })] });
const race = (contract) =>
  Promise.all(Array.from({ length: 250 }, () => mediator.request(contract).catch((error) => error.code)));

process.send('ready');
await once(process, 'message');
const receipts = await race(Refund);
const searches = await race(Search);
await store.close();
process.send({ effects, receipts, searches });
