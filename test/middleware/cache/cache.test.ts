import { defineRequest, modelNoteKey } from 'tool-mediator';
import { cache, cacheHitKey, cacheRefreshKey, memoryStore } from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import { Ask, as, down, flakyStore, gate, outcome, pass, setUp, useFakeClock } from '../support.js';

useFakeClock();

function cached(options = {}, work = undefined) {
  const middleware = cache({ ttlMs: 1_000, ...options });
  let runs = 0;
  const handler = vi.fn(work ?? (() => ++runs));
  const { mediator, errors } = setUp(middleware);
  mediator.handle(Ask, handler);
  return {
    mediator,
    errors,
    handler,
    middleware,
    ask: (input = 0, call = {}) => mediator.request(Ask, input, call),
  };
}

it('keys by input, caller and tenant, and expires', async () => {
  const { ask } = cached();
  expect([await ask({ a: 1, b: 2 }), await ask({ b: 2, a: 1 }), await ask({ a: 2 })]).toEqual([1, 1, 2]);
  expect([await ask(0, as('a', 'x')), await ask(0, as('b', 'x')), await ask(0, as('a', 'y'))]).toEqual([
    3, 4, 5,
  ]);
  await pass(1_000);
  expect(await ask({ a: 2 })).toBe(6);
});

it('keeps callers apart under a key of its own, and tenants apart even with perCaller off', async () => {
  const own = cached({ key: () => 'k' });
  expect([await own.ask(1, as('a')), await own.ask(2, as('a')), await own.ask(1, as('b'))]).toEqual([
    1, 1, 2,
  ]);
  const { ask } = cached({ perCaller: false });
  expect([await ask(0, as('a', 'x')), await ask(0, as('b', 'x')), await ask(0, as('a', 'y'))]).toEqual([
    1, 1, 2,
  ]);
});

it('tells long inputs apart', async () => {
  const { ask } = cached();
  const long = 'x'.repeat(5_000);
  expect([await ask(`${long}a`), await ask(`${long}b`), await ask(`${long}a`)]).toEqual([1, 2, 1]);
});

it('slides, but not past maxAgeMs', async () => {
  const { ask } = cached({ sliding: true, maxAgeMs: 2_000 });
  const seen = [];
  for (let step = 0; step < 5; step++) {
    seen.push(await ask());
    await pass(800);
  }
  expect(seen).toEqual([1, 1, 1, 2, 2]);
});

it('caches undefined, and never an error', async () => {
  const { ask, handler } = cached({}, () => undefined);
  handler.mockRejectedValueOnce(down());
  expect([await outcome(ask()), await ask(), await ask()]).toEqual(['unavailable', undefined, undefined]);
  expect(handler).toHaveBeenCalledTimes(2);
});

it('merges concurrent misses and gives everyone a copy of their own', async () => {
  const fresh = () => ({ at: new Date(5), total: 5n, lines: [1] });
  const { ask, handler } = cached({}, fresh);
  const results = await Promise.all([ask(), ask(), ask()]);
  for (const result of results) expect(result.lines.push(2)).toBe(2);
  expect(await ask()).toEqual(fresh());
  expect(handler).toHaveBeenCalledOnce();
});

it('aborts merged work only when every caller has left', async () => {
  const work = gate();
  const { ask, handler } = cached({}, (input, { signal }) =>
    input
      ? work.promise
      : new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason))),
  );
  const [first, second, third] = [new AbortController(), new AbortController(), new AbortController()];
  const calls = [
    ask(1, { signal: first.signal }),
    ask(1),
    ask(0, { signal: second.signal }),
    ask(0, { signal: third.signal }),
  ].map(outcome);
  await pass();
  first.abort('first');
  second.abort('second');
  expect(handler.mock.calls.map(([, ctx]) => ctx.signal.aborted)).toEqual([false, false]);
  third.abort('third');
  work.open('done');
  expect(await Promise.all(calls)).toEqual(['first', 'done', 'second', 'third']);
});

it('does not wait for itself when a request calls itself', async () => {
  const { ask } = cached({}, (_, ctx) => (ctx.parent ? 'inner' : ctx.request(Ask, 0)));
  expect(await ask()).toBe('inner');
});

it('refreshes on request, and a slower miss does not undo that', async () => {
  const slow = gate();
  const { ask, handler } = cached({}, () => 'new');
  handler.mockReturnValueOnce(slow.promise);
  const miss = ask();
  await pass();
  expect(await ask(0, { values: [cacheRefreshKey.of(true)] })).toBe('new');
  slow.open('old');
  await miss;
  expect(await ask()).toBe('new');
});

it('invalidates by tag and by contract, in every process on the store', async () => {
  const store = memoryStore();
  const { ask } = cached({ store, tags: (ctx) => [`order:${ctx.input}`] });
  const elsewhere = cache({ ttlMs: 1, store });
  expect([await ask(1), await ask(2)]).toEqual([1, 2]);
  await elsewhere.invalidate('order:1');
  expect([await ask(1), await ask(2)]).toEqual([3, 2]);
  await elsewhere.invalidate(Ask);
  expect([await ask(1), await ask(2)]).toEqual([4, 5]);
});

it('neither joins nor keeps a result that was started before an invalidation', async () => {
  const slow = gate();
  const { ask, handler, middleware } = cached({}, () => 'new');
  handler.mockReturnValueOnce(slow.promise);
  const before = ask();
  await pass();
  await middleware.invalidate(Ask);
  const after = ask();
  slow.open('old');
  expect([await before, await after, await ask()]).toEqual(['old', 'new', 'new']);
});

it("shows a hit and its age on the context, with the handler's note", async () => {
  const { ask, mediator } = cached({}, (_, ctx) => ctx.set(modelNoteKey, 'Prices exclude tax.'));
  const seen = [];
  mediator.use((ctx, next) => next().finally(() => seen.push([ctx.get(cacheHitKey), ctx.get(modelNoteKey)])));
  await ask();
  await pass(300);
  await ask();
  expect(seen).toEqual([
    [undefined, 'Prices exclude tax.'],
    [{ ageMs: 300 }, 'Prices exclude tax.'],
  ]);
});

it('steps aside, and says so, when its store is down or a result cannot be copied', async () => {
  const store = flakyStore();
  const { ask, errors, handler, middleware } = cached({ store });
  store.isDown = true;
  expect([await ask(), await ask()]).toEqual([1, 2]);
  await expect(middleware.invalidate(Ask)).rejects.toThrow('store down');
  store.isDown = false;
  handler.mockImplementation(() => new (class Row {})());
  const [first, second] = await Promise.all([ask(), ask()]);
  expect(first).not.toBe(second);
  expect(errors.map((error) => error.message)).toEqual([
    'store down',
    'store down',
    expect.stringContaining('plain data'),
  ]);
});

it('does not wait for itself when it is registered twice', async () => {
  const twice = cache({ ttlMs: 1_000 });
  const mediator = setUp(twice).mediator.handle(Ask, () => 1, { use: [twice] });
  expect(await mediator.request(Ask, 0)).toBe(1);
});

it('takes a request with effects only when it is put on that handler', async () => {
  const Order = defineRequest({ name: 'Order', http: { method: 'POST', path: '/orders' } });
  const runs = async (global, own) => {
    let count = 0;
    const mediator = setUp(...global).mediator.handle(Order, () => ++count, { use: own });
    await mediator.request(Order);
    return mediator.request(Order);
  };
  expect(await runs([cache({ ttlMs: 1_000 })], [])).toBe(2);
  expect(await runs([], [cache({ ttlMs: 1_000 })])).toBe(1);
});

it('takes a lone string from `tags` as one tag', async () => {
  const { ask, middleware } = cached({ tags: () => 'sku:1' });
  await ask();
  await middleware.invalidate('s');
  expect(await ask()).toBe(1);
  await middleware.invalidate('sku:1');
  expect(await ask()).toBe(2);
});
