import { defineRequest } from 'tool-mediator';
import { idempotent, memoryStore, retry, timeout } from 'tool-mediator/middleware';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { Claims } from '../../../src/middleware/idempotent/claims.js';
import {
  Act,
  Ask,
  as,
  Count,
  down,
  fail,
  flakyStore,
  gate,
  Happened,
  never,
  outcome,
  pass,
  setUp,
  useFakeClock,
} from '../support.js';

useFakeClock();

/** One process. Give several the same store. */
function start(options = {}, work = undefined, ...inner) {
  let runs = 0;
  const handler = vi.fn(work ?? (() => ({ run: ++runs })));
  const { mediator, errors } = setUp(idempotent({ key: () => 'k', ...options }), ...inner);
  mediator.handle(Ask, handler);
  return {
    mediator,
    errors,
    handler,
    ask: (input = 0, call = {}) => outcome(mediator.request(Ask, input, call)),
  };
}

it('gives racing and later duplicates copies of one result, until the key expires', async () => {
  const { ask } = start({ ttlMs: 1_000 });
  const results = [...(await Promise.all([ask(), ask(), ask()])), await ask()];
  expect(results).toEqual(Array(4).fill({ run: 1 }));
  expect(new Set(results).size).toBe(4);
  await pass(1_000);
  expect(await ask()).toEqual({ run: 2 });
});

it('scopes keys by contract, caller and tenant, and skips a call without one', async () => {
  const { ask, handler, mediator } = start({ key: (ctx) => ctx.input || undefined });
  await mediator.handle(Act, handler).send(Act, 1);
  for (const call of [{}, as('a'), as('b'), as('a', 'x')]) await ask(1, call);
  await ask(0);
  await ask(0);
  expect(handler).toHaveBeenCalledTimes(7);
});

it('refuses the same key with other input, during the first call and after it', async () => {
  const { ask } = start();
  expect(await Promise.all([ask(1), ask(2)])).toEqual([{ run: 1 }, 'conflict']);
  expect(await ask(3)).toBe('conflict');
});

it('knows a duplicate whose input a transform turns into an instance', async () => {
  class Money {
    constructor(readonly cents: number) {}
  }
  const Pay = defineRequest({ name: 'Pay', input: z.int().transform((cents) => new Money(cents)) });
  const { mediator, handler } = start();
  mediator.handle(Pay, handler);
  const results = [];
  for (const cents of [5, 5, 6]) results.push(await outcome(mediator.request(Pay, cents)));
  expect(results).toEqual([{ run: 1 }, { run: 1 }, 'conflict']);
});

describe('its own store', () => {
  it('loses large results, and not keys, when they fill it', async () => {
    const large = (id) => ({ id, text: 'x'.repeat(9_000_000) });
    const { ask, handler } = start({ key: (ctx) => ctx.input }, (id) => (id === 1 ? 'small' : large(id)));
    for (const id of [1, 2, 3, 4, 5]) await ask(id);
    expect([await ask(1), await ask(2), (await ask(5)).id]).toEqual(['small', 'conflict', 5]);
    expect(handler).toHaveBeenCalledTimes(5);
  });

  it('warns once when it begins to forget keys early', async () => {
    using warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const { ask } = start({ key: (ctx) => ctx.input });
    for (let id = 0; id < 10_000; id++) await ask(id);
    expect(warn).not.toHaveBeenCalled();
    await Promise.all([ask(-1), ask(-2)]);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('forgets keys')]]);
  });
});

it.each([[''], [null], [{}], [Promise.resolve('k')]])('refuses the key %o', async (key) => {
  expect(await start({ key: () => key }).ask()).toBeInstanceOf(TypeError);
});

it('frees the key after a failure', async () => {
  const { ask, handler } = start();
  handler.mockRejectedValueOnce(down());
  expect([await ask(), await ask()]).toEqual(['unavailable', { run: 1 }]);
});

it('lets a duplicate in another process wait for the result, or abort', async () => {
  const store = memoryStore();
  const work = gate();
  const leaving = new AbortController();
  const [first, second] = [start({ store }, () => work.promise), start({ store })];
  const calls = [first.ask(), second.ask(), start({ store }).ask(0, { signal: leaving.signal })];
  await pass(100);
  leaving.abort('left');
  work.open('done');
  await pass(250);
  expect(await Promise.all(calls)).toEqual(['done', 'done', 'left']);
});

it('finishes for the others when the first caller aborts', async () => {
  const work = gate();
  const leaving = new AbortController();
  const { ask, handler } = start({}, () => work.promise);
  const calls = [ask(0, { signal: leaving.signal }), ask()];
  await pass();
  leaving.abort('left');
  work.open('done');
  expect(await Promise.all(calls)).toEqual(['left', 'done']);
  expect(handler.mock.calls.map(([, ctx]) => ctx.signal.aborted)).toEqual([false]);
});

describe('work that has happened', () => {
  it('is not run again after invalid_output', async () => {
    const handler = vi.fn(() => 'not a number');
    const mediator = start().mediator.handle(Count, handler);
    expect(await outcome(mediator.request(Count, 1))).toBe('invalid_output');
    await expect(mediator.request(Count, 1)).rejects.toMatchObject({
      code: 'conflict',
      details: { hasRun: true },
    });
    expect(handler).toHaveBeenCalledOnce();
  });

  it('succeeds, once, though its result is not plain data', async () => {
    const store = memoryStore();
    const receipt = new (class Receipt {})();
    const { ask, handler, errors } = start({ store }, () => receipt);
    for (const result of [...(await Promise.all([ask(), ask()])), await ask()]) expect(result).toBe(receipt);
    expect(errors).toHaveLength(1);
    expect(await start({ store }, handler).ask()).toBe('conflict');
    expect(handler).toHaveBeenCalledOnce();
  });

  it('succeeds, once, though its result is too large for the store', async () => {
    const large = 'x'.repeat(2_000);
    const { ask, handler } = start({ store: memoryStore({ maxChars: 1_000 }) }, () => large);
    expect([await ask(), await ask()]).toEqual([large, large]);
    expect(handler).toHaveBeenCalledOnce();
  });

  it('succeeds though the store went down meanwhile, and is recorded when it is back', async () => {
    const store = flakyStore();
    const { ask } = start({ store }, () => {
      store.isDown = true;
      return 'done';
    });
    expect(await ask()).toBe('done');
    await pass(3_000);
    store.isDown = false;
    await pass(1_000);
    expect(await start({ store }).ask()).toBe('done');
  });
});

describe('around a timeout', () => {
  it.each([
    ['gives its late result', (work) => work.open('late'), 'late'],
    ['frees the key when it fails', (work) => work.reject(down()), { run: 1 }],
  ])('holds the key while the handler runs on, and %s', async (_, end, expected) => {
    const work = gate();
    const { ask, handler } = start({}, undefined, timeout(100));
    handler.mockReturnValueOnce(work.promise);
    const first = ask();
    await pass(100);
    expect(await first).toBe('timeout');
    const second = ask();
    await pass(1_000);
    expect(handler).toHaveBeenCalledOnce();
    end(work);
    await pass(250);
    expect(await second).toEqual(expected);
  });

  it.each([
    ['never runs again if it succeeds', (work) => work.open(), 'conflict', 1],
    ['frees the key if it fails', (work) => work.reject(down()), undefined, 2],
  ])('holds the key while a nested command runs on, and %s', async (_, end, expected, runs) => {
    const work = gate();
    const pay = vi.fn().mockReturnValueOnce(work.promise);
    const key = (ctx) => (ctx.parent ? undefined : 'k');
    const { ask, mediator } = start({ key }, (_, ctx) => ctx.send(Act, 0), timeout(100));
    mediator.handle(Act, pay);
    const first = ask();
    await pass(200);
    expect(await first).toBe('timeout');
    const second = ask();
    await pass(1_000);
    expect(pay).toHaveBeenCalledOnce();
    end(work);
    await pass(250);
    expect([await second, pay.mock.calls.length]).toEqual([expected, runs]);
  });

  it('frees the key at once when only a nested read runs on', async () => {
    const read = vi.fn(() => 1).mockImplementationOnce(never);
    const key = (ctx) => (ctx.parent ? undefined : 'k');
    const { ask, mediator } = start({ key }, (_, ctx) => ctx.request(Count, 0));
    mediator.handle(Count, read, { use: [timeout(100)] });
    const first = ask();
    await pass(100);
    expect([await first, await ask()]).toEqual(['timeout', 1]);
  });

  it.each([
    [false, 1],
    [true, 3],
  ])('with retry and safe: %s, makes %i attempts', async (safe, attempts) => {
    const { ask, handler } = start({}, never, retry({ safe }), timeout(100));
    const call = ask();
    await pass(5_000);
    expect([await call, handler.mock.calls.length]).toEqual(['timeout', attempts]);
  });
});

describe('after a crash', () => {
  async function crashed(options) {
    const store = memoryStore();
    start({ store, ...options }, never).ask();
    await pass();
    vi.clearAllTimers();
    const call = start({ store, ...options }).ask();
    await pass(11_000);
    return call;
  }

  it('does not run the work again', async () => {
    expect(await crashed({})).toBe('unavailable');
  });

  it('runs it again once a lease has lapsed', async () => {
    expect(await crashed({ leaseMs: 3_000 })).toEqual({ run: 1 });
  });
});

it('renews a lease for as long as the work runs', async () => {
  const options = { store: memoryStore(), leaseMs: 300 };
  start(options, never).ask();
  const duplicate = start(options).ask();
  await pass(11_000);
  expect(await duplicate).toBe('unavailable');
});

it('fails closed when its store is down, and frees a claim that landed without an answer', async () => {
  const store = memoryStore();
  const add = vi
    .fn(store.add)
    .mockImplementationOnce((...args) => store.add(...args).then(fail(new Error('no answer'))));
  const { ask, handler } = start({ store: { ...store, add } });
  expect(await ask()).toBe('unavailable');
  expect(handler).not.toHaveBeenCalled();
  await pass(1_000);
  expect(await ask()).toEqual({ run: 1 });
});

describe('when the store takes claims and its replies are lost', () => {
  function losingReplies() {
    const inner = memoryStore();
    const store = {
      ...inner,
      isLosing: true,
      async add(...args) {
        const isAdded = await inner.add(...args);
        if (store.isLosing) throw new Error('no answer');
        return isAdded;
      },
    };
    return store;
  }

  it.each([800, 3_000])('frees all %i keys', async (count) => {
    const store = losingReplies();
    const { mediator } = setUp(idempotent({ key: (ctx) => ctx.input, store, maxWaitMs: 0 }));
    mediator.handle(Ask, () => 'ran');
    const askAll = async () =>
      new Set(await Promise.all(Array.from({ length: count }, (_, n) => outcome(mediator.request(Ask, n)))));
    expect(await askAll()).toEqual(new Set(['unavailable']));
    store.isLosing = false;
    await pass(1_000);
    expect(await askAll()).toEqual(new Set(['ran']));
  });

  it('states the limit once there is no room to remember another', async () => {
    const lost = new Error('no answer');
    const claims = new Claims({ add: () => Promise.reject(lost) }, 60_000, 60_000);
    const ctx = { contract: Ask, set() {} };
    const take = (n) => claims.take({ key: `k${n}`, text: 't' }, ctx).catch(({ message }) => message);
    for (let n = 1; n < 90_000; n++) await take(n);
    expect(await take(90_000)).not.toContain('limit');
    expect(await take(90_001)).toMatch(/taken for 60 s .* 90000 others .* the limit/);
  });
});

it('records all 1,500 outcomes that its store missed, and runs none again', async () => {
  const store = flakyStore();
  const { promise, open } = gate();
  const handler = vi.fn((n) => promise.then(() => n));
  const { mediator } = setUp(idempotent({ key: (ctx) => ctx.input, store, maxWaitMs: 0 }));
  mediator.handle(Ask, handler);
  const numbers = Array.from({ length: 1_500 }, (_, n) => n);
  const askAll = () => Promise.all(numbers.map((n) => outcome(mediator.request(Ask, n))));
  const first = askAll();
  await pass();
  store.isDown = true;
  open();
  await first;
  store.isDown = false;
  await pass(1_000);
  expect(await askAll()).toEqual(numbers);
  expect(handler).toHaveBeenCalledTimes(1_500);
});

it('runs each listener once, and asks for names where they would be confused', async () => {
  async function publishTwice(names) {
    const store = memoryStore();
    const listener = vi.fn();
    const { mediator } = setUp();
    for (const name of names)
      mediator.on(Happened, listener, { use: [idempotent({ key: () => 'k', store, name })] });
    await mediator.publish(Happened, 0);
    await mediator.publish(Happened, 0);
    return listener.mock.calls.length;
  }
  expect(await publishTwice(['email', 'ledger'])).toBe(2);
  await expect(publishTwice([undefined, undefined])).rejects.toThrow('a name of its own');
});

it.each(['concurrent', 'sequential'])(
  'refuses to serve two %s listeners, of which one would never run',
  async (publish) => {
    const use = [idempotent({ key: () => 'k' })];
    const { mediator } = setUp();
    for (const listener of [vi.fn(), vi.fn()]) mediator.on(Happened, listener, { use });
    await expect(mediator.publish(Happened, 0, { publish })).rejects.toThrow('Make one for each');
  },
);

it('lets a middleware further out send a call through again', async () => {
  const thrice = (_, next) =>
    next()
      .catch(() => next())
      .then(() => next());
  const { ask, handler } = start({}, undefined, thrice);
  handler.mockRejectedValueOnce(down());
  expect(await ask()).toEqual({ run: 1 });
});
