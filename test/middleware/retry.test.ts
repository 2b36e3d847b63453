import { defineRequest, MediatorError } from 'tool-mediator';
import { retry, timeout } from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import {
  Act,
  Ask,
  down,
  fail,
  Happened,
  never,
  Outer,
  outcome,
  pass,
  setUp,
  take,
  useFakeClock,
  Watch,
} from './support.js';

useFakeClock();

async function attempts(contract, error, options = {}) {
  const handler = vi.fn(fail(error));
  const { mediator } = setUp(retry(options));
  if (contract.kind === 'event') mediator.on(contract, handler);
  else mediator.handle(contract, handler);
  const call = mediator[{ request: 'request', command: 'send', event: 'publish' }[contract.kind]](
    contract,
    0,
  ).catch((thrown) => thrown);
  await vi.runAllTimersAsync();
  expect(await call).toBe(error);
  return handler.mock.calls.length;
}

it.each([
  ['internal', 3],
  ['timeout', 3],
  ['unavailable', 3],
  ['forbidden', 1],
  ['not_found', 1],
  ['conflict', 1],
  ['rejected', 1],
  ['rate_limited', 1],
  ['invalid_input', 1],
  ['invalid_output', 1],
])('after %s makes %i attempts', async (code, expected) => {
  expect(await attempts(Ask, new MediatorError(code, 'No.'))).toBe(expected);
});

it.each([
  Act,
  Happened,
  defineRequest({ name: 'Refund', approval: () => false }),
  defineRequest({ name: 'Purge', tool: { destructive: true } }),
  defineRequest({ name: 'Save', tool: { readOnly: false } }),
  defineRequest({ name: 'Order', http: { method: 'POST', path: '/orders' } }),
  defineRequest({ name: 'Announce', publishes: Happened }),
])('repeats $name only when told that it is safe', async (contract) => {
  expect(await attempts(contract, new Error('bug'))).toBe(1);
  expect(await attempts(contract, new Error('bug'), { safe: true, maxRetries: 4 })).toBe(5);
});

it('repeats a POST that says it only reads', async () => {
  const Search = defineRequest({
    name: 'Search',
    http: { method: 'POST', path: '/' },
    tool: { readOnly: true },
  });
  expect(await attempts(Search, down())).toBe(3);
});

it.each([
  [false, 1],
  [true, 3],
])('with safe: %s, a command nested in a request that then fails runs %i times', async (safe, runs) => {
  const pay = vi.fn();
  const mediator = setUp()
    .mediator.handle(Act, pay)
    .handle(Ask, (_, ctx) => ctx.send(Act, 0), { use: [retry()] })
    .handle(Outer, (_, ctx) => ctx.request(Ask, 0).then(fail(down())), { use: [retry({ safe })] });
  const call = outcome(mediator.request(Outer, 0));
  await vi.runAllTimersAsync();
  expect([await call, pay.mock.calls.length]).toEqual(['unavailable', runs]);
});

it('can be narrowed', async () => {
  expect(await attempts(Ask, down(), { on: () => false })).toBe(1);
  expect(await attempts(Ask, down(), { on: async () => false })).toBe(1);
});

it.each([
  [{ method: 'post', path: '/pay' }, 1],
  ['POST /pay', 1],
  [{ method: 'get', path: '/pay' }, 3],
])('takes an untyped HTTP address for a write unless it says otherwise: %j', async (http, runs) => {
  expect(await attempts(defineRequest({ name: 'Pay', http }), down())).toBe(runs);
});

it('waits for retryAfterMs, and gives up at once on one past maxDelayMs', async () => {
  const limited = new MediatorError('rate_limited', 'Wait.', { details: { retryAfterMs: 5_000 } });
  const handler = vi.fn(() => 'ok').mockRejectedValueOnce(limited);
  const call = setUp(retry()).mediator.handle(Ask, handler).request(Ask, 0);
  await pass(4_999);
  expect(handler).toHaveBeenCalledOnce();
  await pass(1);
  expect(await call).toBe('ok');
  expect(await attempts(Ask, limited, { maxDelayMs: 4_999 })).toBe(1);
});

it('stops waiting when the caller aborts', async () => {
  const leaving = new AbortController();
  const call = outcome(
    setUp(retry()).mediator.handle(Ask, fail(down())).request(Ask, 0, { signal: leaving.signal }),
  );
  await pass();
  leaving.abort('left');
  expect(await call).toBe('left');
  expect(vi.getTimerCount()).toBe(0);
});

it('repeats a stream only until its first item', async () => {
  let runs = 0;
  const mediator = setUp(retry()).mediator.handle(Watch, async function* () {
    if (++runs > 1) yield runs;
    throw down();
  });
  const call = outcome(take(mediator.stream(Watch, 0)));
  await pass(10_000);
  expect([await call, runs]).toEqual(['unavailable', 2]);
});

it('gives each attempt a timeout and a signal of its own', async () => {
  const handler = vi.fn(() => 'ok').mockImplementationOnce(never);
  const call = setUp(retry(), timeout(100)).mediator.handle(Ask, handler).request(Ask, 0);
  await pass(300);
  expect(await call).toBe('ok');
  expect(handler.mock.calls.map(([, ctx]) => ctx.signal.aborted)).toEqual([true, false]);
});
