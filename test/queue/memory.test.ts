import { AsyncLocalStorage } from 'node:async_hooks';
import { createMediator, defineMiddleware } from 'tool-mediator';
import { memoryQueue } from 'tool-mediator/queue';
import { describe, expect, it, vi } from 'vitest';
import { Act, Ask, as, pass, setUp, useFakeClock } from '../middleware/support.js';
import { HOUR_MS } from './support.js';

it.each([{ maxJobs: 2 }, { maxChars: 2_500 }])('refuses a job past %o until there is room', async (limit) => {
  const handler = vi.fn();
  const queue = memoryQueue(createMediator().handle(Act, handler), limit);
  const send = () => queue.send(Act, 'x'.repeat(1_000));
  const sent = await Promise.allSettled([send(), send(), send()]);
  expect(sent[2].reason).toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining(Object.keys(limit)[0]),
  });
  await queue.drain();
  await send();
  await queue.close();
  expect(handler).toHaveBeenCalledTimes(3);
});

it("runs each job in its own sender's async context", async () => {
  const trace = new AsyncLocalStorage();
  const seen = [];
  const mediator = createMediator().handle(Act, () => seen.push(trace.getStore()));
  const queue = memoryQueue(mediator, { maxConcurrent: 1 });
  await Promise.all(['a', 'b', 'c'].map((name) => trace.run(name, () => queue.send(Act, 0))));
  await queue.close();
  expect(seen).toEqual(['a', 'b', 'c']);
});

it('queues one job for one send, or says that it queued none', async () => {
  const handler = vi.fn();
  const guard = defineMiddleware({
    name: 'odd',
    stage: 'guard',
    run: async (ctx, next) => ctx.input === 'twice' && Promise.all([next(), next()]),
  });
  const queue = memoryQueue(setUp(guard).mediator.handle(Act, handler), { maxJobs: 1 });
  await expect(queue.send(Act, 'never')).rejects.toThrow('was not queued');
  expect(await queue.cancel(await queue.send(Act, 'twice'))).toBe(true);
  await queue.close();
  expect(handler).not.toHaveBeenCalled();
});

it.each([
  [() => [Ask, 0], 'defineCommand'],
  [() => [Act, { save() {} }], '.save'],
  [() => [Act, 0, { delay: 5 }], '"delay" is not one of its fields'],
  [() => [Act, 0, { delayMs: -1 }], '"delayMs" must be a whole number'],
  [() => [Act, 0, { at: '2030-01-01' }], 'valid Date'],
  [() => [Act, 0, { at: new Date('soon') }], 'valid Date'],
  [() => [Act, 0, { at: new Date(), delayMs: 1 }], 'not both'],
  [() => [Act, 0, { ctx: undefined }], 'ctx must be the context'],
  [(ctx) => [Act, 0, ctx], 'as { ctx }'],
  [(ctx) => [Act, 0, { ctx, origin: { kind: 'app' } }], 'pass neither'],
  [(ctx) => [Act, 0, { ctx, ...as('root') }], 'pass neither'],
])('says what is wrong with a send: %s', async (argumentsFor, message) => {
  const mediator = createMediator().handle(Act, () => {});
  const queue = memoryQueue(mediator);
  mediator.handle(Ask, (_, ctx) => queue.send(...argumentsFor(ctx)));
  await expect(mediator.request(Ask, 0)).rejects.toThrow(message);
});

it('refuses a bad option at set-up', () => {
  expect(() => memoryQueue({})).toThrow('createMediator');
  expect(() => memoryQueue(createMediator(), { maxConcurrent: 0 })).toThrow('memoryQueue: "maxConcurrent"');
  expect(() => memoryQueue(createMediator(), { concurrency: 1 })).toThrow('not one of its fields');
});

describe('by the clock', () => {
  useFakeClock();

  it('waits longer than one timer can', async () => {
    const handler = vi.fn();
    await memoryQueue(createMediator().handle(Act, handler)).send(Act, 0, { delayMs: 1_000 * HOUR_MS });
    await pass(1_000 * HOUR_MS - 1);
    expect(handler).not.toHaveBeenCalled();
    await pass(1);
    expect(handler).toHaveBeenCalledOnce();
  });

  it('runs what is due when it closes, hands the rest to onError, and leaves no timer', async () => {
    const handler = vi.fn();
    const onError = vi.fn();
    const queue = memoryQueue(createMediator().handle(Act, handler), { onError });
    const at = new Date(Date.now() + HOUR_MS);
    await queue.send(Act, 'now');
    const jobId = await queue.send(Act, 'later', { at, ...as('ann') });
    await Promise.all([queue.close(), queue.close(), pass(100)]);
    expect(handler.mock.calls.map(([input]) => input)).toEqual(['now']);
    expect(onError.mock.calls).toMatchObject([
      [{ details: { jobId, at, job: { contract: 'Act', input: 'later', caller: { id: 'ann' } } } }],
    ]);
    expect(vi.getTimerCount()).toBe(0);
  });
});
