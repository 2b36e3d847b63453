import { timeout } from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import { Ask, gate, never, outcome, pass, setUp, take, useFakeClock, Watch } from './support.js';

useFakeClock();

it("fails on time, aborts the handler's signal and reports what the handler throws later", async () => {
  const work = gate();
  const late = new Error('late');
  const handler = vi.fn(() => work.promise);
  const { mediator, errors } = setUp(timeout(100));
  const call = outcome(mediator.handle(Ask, handler).request(Ask, 0));
  await pass(100);
  expect(await call).toBe('timeout');
  expect(handler.mock.calls[0][1].signal.reason.code).toBe('timeout');
  work.reject(late);
  await pass();
  expect(errors).toMatchObject([{ code: 'timeout' }, late]);
});

it("keeps the caller's abort an abort, even if the handler ignores it", async () => {
  const leaving = new AbortController();
  const handler = vi.fn(never);
  const { mediator, errors } = setUp(timeout(100));
  const call = outcome(mediator.handle(Ask, handler).request(Ask, 0, { signal: leaving.signal }));
  leaving.abort('left');
  expect(handler.mock.calls[0][1].signal.reason).toBe('left');
  await pass(100);
  expect(await call).toBe('left');
  expect(errors).toEqual([]);
});

it('leaves no timer behind', async () => {
  const mediator = setUp(timeout(100))
    .mediator.handle(Ask, () => 1)
    .handle(Watch, () => [1, 2]);
  await mediator.request(Ask, 0);
  await take(mediator.stream(Watch, 0), 1);
  await pass();
  expect(vi.getTimerCount()).toBe(0);
});

it("limits the wait for each of a stream's items, not the reader's time", async () => {
  const mediator = setUp(timeout(100)).mediator.handle(Watch, async function* () {
    yield* [1, 2];
    await never();
  });
  const items = mediator.stream(Watch, 0);
  await items.next();
  await pass(1_000);
  expect((await items.next()).value).toBe(2);
  const third = outcome(items.next());
  await pass(100);
  expect(await third).toBe('timeout');
});
