import { createMediator } from 'tool-mediator';
import { aiOnly, memoryStore, rateLimit, when } from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import { Ask, ai, as, Count, flakyStore, Outer, outcome, pass, setUp, useFakeClock } from './support.js';

useFakeClock();
const once = (options = {}) => rateLimit({ limit: 1, windowMs: 10_000, ...options });

it('says how long to wait, and opens again then', async () => {
  const mediator = setUp(once()).mediator.handle(Ask, () => 1);
  await mediator.request(Ask, 0);
  await pass(2_500);
  await expect(mediator.request(Ask, 0)).rejects.toMatchObject({
    code: 'rate_limited',
    message: expect.stringContaining('8 s'),
    details: { retryAfterMs: 7_500 },
  });
  await pass(7_500);
  expect(await mediator.request(Ask, 0)).toBe(1);
});

it('counts per caller and tenant, and keeps tenants apart under a key of its own', async () => {
  const run = async (limiter) => {
    const mediator = setUp(limiter).mediator.handle(Ask, () => 1);
    const callers = [as('a', 'x'), as('b', 'x'), as('a', 'y'), {}, {}];
    return Promise.all(callers.map((caller) => outcome(mediator.request(Ask, 0, caller))));
  };
  expect(await run(once())).toEqual([1, 1, 1, 1, 'rate_limited']);
  expect(await run(once({ key: () => 'all' }))).toEqual([1, 'rate_limited', 1, 1, 'rate_limited']);
});

it('keeps look-alike limiters on one store apart, and shares each with its twin in another process', async () => {
  const store = memoryStore();
  const start = () =>
    setUp(aiOnly(once({ store })), aiOnly(once({ store })))
      .mediator.handle(Ask, () => 1, { use: [once({ store })] })
      .handle(Outer, () => 1, { use: [when(() => true, once({ store }))] })
      .handle(Count, () => 1);
  const calls = async (mediator) => [
    await outcome(mediator.request(Ask, 0)),
    await outcome(mediator.request(Outer, 0)),
    await outcome(mediator.request(Count, 0, ai)),
  ];
  expect(await calls(start())).toEqual([1, 1, 1]);
  expect(await calls(start())).toEqual(['rate_limited', 'rate_limited', 'rate_limited']);
});

it('shares counters on purpose, by name or as one limiter on two handlers', async () => {
  const shared = once();
  const named = { store: memoryStore(), name: 'search' };
  for (const [first, second] of [
    [shared, shared],
    [once(named), once(named)],
  ]) {
    const mediator = createMediator()
      .handle(Ask, () => 1, { use: [first] })
      .handle(Outer, () => 1, { use: [second] });
    await mediator.request(Ask, 0);
    expect(await outcome(mediator.request(Outer, 0))).toBe('rate_limited');
  }
});

it('charges a call once for its nested calls, unless they have a limiter of their own', async () => {
  const twice = async (_, ctx) => [await outcome(ctx.request(Ask, 0)), await outcome(ctx.request(Ask, 0))];
  const global = setUp(once())
    .mediator.handle(Outer, twice)
    .handle(Ask, () => 1);
  expect(await global.request(Outer, 0)).toEqual([1, 1]);
  const own = createMediator()
    .handle(Outer, twice)
    .handle(Ask, () => 1, { use: [once()] });
  expect(await own.request(Outer, 0)).toEqual([1, 'rate_limited']);
});

it('counts the calls of a model that a handler runs', async () => {
  const { AsyncLocalStorage } = await import('node:async_hooks');
  const mediator = createMediator({ ambient: new AsyncLocalStorage() }).use(once());
  mediator.handle(Ask, () => 1).handle(Outer, () => mediator.request(Ask, 0, ai));
  expect(await outcome(mediator.request(Outer, 0, ai))).toBe('rate_limited');
});

it('fails closed when its store is down', async () => {
  const handler = vi.fn();
  const { mediator } = setUp(once({ store: Object.assign(flakyStore(), { isDown: true }) }));
  expect(await outcome(mediator.handle(Ask, handler).request(Ask, 0))).toBe('unavailable');
  expect(handler).not.toHaveBeenCalled();
});
