import assert from 'node:assert/strict';
import {
  createMediator,
  defineRequest,
  defineStream,
  type Mediator,
  MediatorError,
  type Middleware,
} from 'tool-mediator';
import { cache, idempotent, offline, rateLimit, replay, type Store } from 'tool-mediator/middleware';
import { z } from 'zod';
import { caller, collect, onEachStore, RICH } from './handover.js';

const HOUR_MS = 3_600_000;
const input = z.object({ id: z.string(), since: z.date().optional() });
type Input = z.output<typeof input>;
const Ask = defineRequest({ name: 'Ask', input });
const Watch = defineStream({ name: 'Watch', input });

/** Keys are made in several ways: a long one is hashed, and one with no caller has gaps. */
const CALLS = [
  [{ id: 'short', since: RICH.at }, { caller }],
  [{ id: 'long'.repeat(100) }, { caller }],
  [{ id: 'anonymous' }, {}],
] as const;

function asking(middleware: Middleware<Input>, handler: () => unknown): Mediator {
  return createMediator().handle(Ask, handler, { use: [middleware] });
}

async function askAll(mediator: Mediator): Promise<unknown[]> {
  const results: unknown[] = [];
  for (const [input, options] of CALLS) results.push(await mediator.request(Ask, input, options));
  return results;
}

const each = (result: unknown) => CALLS.map(() => result);

const caching = (store: Store) => cache<Input>({ ttlMs: HOUR_MS, tags: (ctx) => [ctx.input.id], store });
const cached = onEachStore('cached results are hits, until they are invalidated', {
  write: async (store) => void (await askAll(asking(caching(store), () => RICH))),
  async read(store) {
    const middleware = caching(store);
    const mediator = asking(middleware, () => 'fresh');
    assert.deepEqual(await askAll(mediator), each(RICH));
    await middleware.invalidate('short');
    assert.deepEqual(await askAll(mediator), ['fresh', RICH, RICH]);
    await middleware.invalidate(Ask);
    assert.deepEqual(await askAll(mediator), each('fresh'));
  },
});

const once = (store: Store) => idempotent<Input>({ key: (ctx) => ctx.input.id, maxWaitMs: 50, store });
const idempotencyKeys = onEachStore('idempotency keys, finished or held, stop a second run', {
  async write(store) {
    await askAll(asking(once(store), () => RICH));
    // A handler that never ends leaves what a crash would.
    await new Promise<void>((started, failed) => {
      asking(once(store), () => new Promise(() => started()))
        .request(Ask, { id: 'held' })
        .catch(failed);
    });
  },
  async read(store) {
    const mediator = asking(once(store), () => 'ran again');
    assert.deepEqual(await askAll(mediator), each(RICH));
    await assert.rejects(mediator.request(Ask, { id: 'short' }, { caller }), { code: 'conflict' });
    await assert.rejects(mediator.request(Ask, { id: 'held' }), { code: 'unavailable' });
  },
});

const offlineResults = onEachStore('offline results answer in an outage', {
  write: async (store) => void (await askAll(asking(offline({ store }), () => RICH))),
  async read(store) {
    const down = () => Promise.reject(new MediatorError('unavailable', 'The source is down.'));
    assert.deepEqual(await askAll(asking(offline({ store }), down).onError(() => {})), each(RICH));
  },
});

async function watchAll(store: Store, items: unknown[]): Promise<unknown[][]> {
  const mediator = createMediator().handle(Watch, () => items, { use: [replay({ store })] });
  const results: unknown[][] = [];
  for (const [input, options] of CALLS) results.push(await collect(mediator.stream(Watch, input, options)));
  return results;
}
const replayedItems = onEachStore("a stream's last item is replayed", {
  write: async (store) => void (await watchAll(store, ['first', RICH])),
  read: async (store) => assert.deepEqual(await watchAll(store, ['live']), each([RICH, 'live'])),
});

/** A limiter with no name counts under the place where it is registered. */
function limited(store: Store): Mediator[] {
  const options = { limit: 2, windowMs: HOUR_MS, store };
  return [
    createMediator()
      .use(rateLimit(options))
      .handle(Ask, () => 'ok'),
    asking(rateLimit(options), () => 'ok'),
    asking(rateLimit({ ...options, name: 'named' }), () => 'ok'),
  ];
}
const counters = onEachStore('rate limits go on from their count', {
  async write(store) {
    for (const mediator of limited(store)) await mediator.request(Ask, { id: 'first' }, { caller });
  },
  async read(store) {
    for (const mediator of limited(store)) {
      await mediator.request(Ask, { id: 'second' }, { caller });
      await assert.rejects(mediator.request(Ask, { id: 'third' }, { caller }), { code: 'rate_limited' });
    }
  },
});

export const storeEntries = [...cached, ...idempotencyKeys, ...offlineResults, ...replayedItems, ...counters];
