import { fork } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { createMediator, defineCommand } from 'tool-mediator';
import { idempotent } from 'tool-mediator/middleware';
import { bullQueue, jobKey } from 'tool-mediator/queue';
import { redisStore } from 'tool-mediator/redis';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { Act, gate, outcome, setUp } from '../middleware/support.js';
import { lacksRedis, type RedisServer, startRedis } from '../support/redis.js';
import { eventually, HOUR_MS, Refund, VERSION_1_JOB } from './support.js';

it('refuses a bad option before it connects', async () => {
  await expect(bullQueue(createMediator(), {})).rejects.toThrow('bullQueue: "url" is missing');
  await expect(bullQueue(createMediator(), { name: 'a:b' })).rejects.toThrow('colon');
  await expect(bullQueue(createMediator(), { leaseMs: 0 })).rejects.toThrow('leaseMs');
});

describe.skipIf(lacksRedis('the tests of killed workers and of queues in a Redis outage'))('on Redis', () => {
  let server: RedisServer;
  // Registered first, so that it runs after whatever a test has opened is closed.
  beforeEach(async () => {
    server = await startRedis();
    onTestFinished(server.close);
  });

  async function open(mediator, options = {}) {
    const troubles = [];
    const onError = (error) => troubles.push(error);
    const queue = await bullQueue(mediator, { url: server.url, timeoutMs: 10_000, onError, ...options });
    onTestFinished(() => queue.close({ maxWaitMs: 0 }));
    return { queue, troubles };
  }
  const openSender = async () => (await open(createMediator().handle(Act, vi.fn()), { worker: false })).queue;

  function openBullMq() {
    const jobs = new Queue('tool-mediator', { connection: { url: server.url } });
    onTestFinished(() => jobs.close());
    return jobs;
  }

  function start(file, ...args) {
    const options = { execArgv: ['--import', 'tsx'], stdio: ['ignore', 'inherit', 'pipe', 'ipc'] };
    const child = fork(new URL(file, import.meta.url), [server.url, ...args], options);
    onTestFinished(() => void child.kill('SIGKILL'));
    return child;
  }

  it.each(['plain', 'idempotent'])('loses no command when a worker is killed mid-job (%s)', async (mode) => {
    const inputs = Array.from({ length: 20 }, (_, index) => index);
    const sender = await openSender();
    for (const input of inputs) await sender.send(Act, input);
    const started = [];
    const doomed = start('doomed-worker.ts', mode).on('message', (input) => started.push(input));
    await eventually(() => expect(started).toHaveLength(3));
    doomed.kill('SIGKILL');
    await once(doomed, 'exit');

    const ran = new Set();
    const { mediator } = setUp();
    if (mode === 'idempotent') {
      const store = await redisStore({ url: server.url, timeoutMs: 10_000 });
      onTestFinished(store.close);
      mediator.use(idempotent({ key: (ctx) => ctx.get(jobKey).id, store, maxWaitMs: 0 }));
    }
    await open(
      mediator.handle(Act, (input) => ran.add(input)),
      { leaseMs: 500 },
    );
    await eventually(() => expect(ran).toEqual(new Set(inputs)));
  });

  it('sets aside a job that has outlived too many workers, and says so', async () => {
    const jobId = await (await openSender()).send(Act, 0);
    const jobs = openBullMq();
    const redis = new Redis(server.url);
    onTestFinished(() => redis.disconnect());
    // BullMQ's count of the workers that have died on it.
    await redis.hset(jobs.toKey(jobId), 'stc', 5);
    const doomed = start('doomed-worker.ts');
    await once(doomed, 'message');
    doomed.kill('SIGKILL');
    const { troubles } = await open(createMediator().handle(Act, vi.fn()), { leaseMs: 500 });
    await eventually(() => expect(troubles).toMatchObject([{ details: { jobId } }]));
    expect(await jobs.getJobState(jobId)).toBe('failed');
  });

  it('refuses clearly while Redis is stopped, then goes on with every job that it had', async () => {
    const { promise, open: release } = gate();
    const ran = [];
    const mediator = createMediator().handle(Act, (name) => ran.push(name) && promise);
    const { queue, troubles } = await open(mediator, { maxConcurrent: 1 });
    await queue.send(Act, 'running');
    const waiting = await queue.send(Act, 'waiting');
    await eventually(() => expect(ran).toEqual(['running']));

    await server.stop();
    await eventually(() => expect(troubles).toMatchObject([{ code: 'unavailable' }]));
    await expect(queue.send(Act, 'refused')).rejects.toThrow(
      "Act was not queued, because the queue's Redis is unavailable.",
    );
    expect(await outcome(queue.cancel(waiting))).toBe('unavailable');
    expect(await outcome(queue.drain())).toBe('unavailable');
    release();

    await server.start();
    await eventually(() => queue.send(Act, 'after'));
    await queue.drain();
    expect(ran).toEqual(['running', 'waiting', 'after']);
    expect(troubles).toHaveLength(1);
  });

  it.each(['before it is made', 'while it is idle'])('recovers when Redis stops %s', async (moment) => {
    const handler = vi.fn();
    if (moment === 'before it is made') await server.stop();
    const { queue, troubles } = await open(createMediator().handle(Act, handler));
    await queue.drain().catch(() => {});
    await server.stop();
    await eventually(() => expect(troubles).toMatchObject([{ code: 'unavailable' }]));
    expect(await outcome(queue.send(Act, 'refused'))).toBe('unavailable');
    await server.start();
    await eventually(() => queue.send(Act, 'after'));
    await queue.drain();
    expect(handler.mock.calls.map(([input]) => input)).toEqual(['after']);
  });

  it('names the job, and does not hang, when Redis takes a send and gives no answer', async () => {
    const { queue } = await open(createMediator().handle(Act, vi.fn()), { worker: false, timeoutMs: 500 });
    await eventually(queue.drain);
    onTestFinished(server.freeze());
    await expect(queue.send(Act, 0)).rejects.toMatchObject({
      message: expect.stringContaining('may or may not have been queued'),
      details: { jobId: expect.any(String) },
    });
  });

  it.each(['up', 'stopped', 'frozen', 'never up'])(
    'lets the process exit when Redis is %s',
    async (state) => {
      if (state === 'never up') await server.stop();
      const child = start('closing-worker.ts');
      const printed = text(child.stderr);
      await once(child, 'message');
      if (state === 'stopped') await server.stop();
      if (state === 'frozen') server.freeze();
      child.send('close');
      expect(await once(child, 'exit')).toEqual([0, null]);
      expect(await printed).toBe('');
    },
  );

  it('runs a version 1 job, approval and all', async () => {
    const refund = vi.fn();
    await openBullMq().add('Refund', VERSION_1_JOB);
    await (await open(createMediator().handle(Refund, refund))).queue.drain();
    expect(refund).toHaveBeenCalledExactlyOnceWith(
      { cents: 500 },
      expect.objectContaining({ caller: { id: 'ann' } }),
    );
  });

  it.each([
    [`2${VERSION_1_JOB.slice(1)}`, 'format version 2'],
    [{ from: 'another program' }, 'no format version'],
  ])('leaves a job that it cannot read as it is, and says why: %j', async (data, reason) => {
    const jobs = openBullMq();
    const { id } = await jobs.add('Refund', data);
    const { queue, troubles } = await open(createMediator().handle(Refund, vi.fn()));
    await eventually(() => expect(troubles[0].message).toContain(reason));
    await queue.close();
    expect(await jobs.getJobState(id)).toMatch(/delayed|waiting/);
    expect((await jobs.getJob(id)).data).toEqual(data);
  });

  it('leaves a command that it does not know for a worker that does', async () => {
    await (await openSender()).send(Act, 0);
    const old = await open(createMediator());
    await eventually(() => expect(old.troubles[0].message).toContain('"Act" has no handler here'));
    await old.queue.close();
    const handler = vi.fn();
    await open(createMediator().handle(Act, handler));
    await eventually(() => expect(handler).toHaveBeenCalledOnce());
  });

  it("validates by the worker's schema, and keeps a failed job for BullMQ's retry", async () => {
    const id = await (await openSender()).send(Act, 'text');
    const { mediator, errors } = setUp();
    const strict = await open(mediator.handle(defineCommand({ name: 'Act', input: z.int() }), vi.fn()));
    await strict.queue.drain();
    await strict.queue.close();
    expect(errors).toMatchObject([{ code: 'invalid_input' }]);
    const [failed] = await openBullMq().getFailed();
    expect(failed).toMatchObject({ id, failedReason: expect.stringContaining('Invalid input for Act') });

    const handler = vi.fn();
    await failed.retry();
    await (await open(createMediator().handle(Act, handler))).queue.drain();
    expect(handler).toHaveBeenCalledOnce();
  });

  it('records a job that ends while it closes, and hands back one that it aborts', async () => {
    const { promise, open: release } = gate();
    const first = vi.fn((name, { signal }) =>
      name === 'quick' ? promise : setTimeout(HOUR_MS, 0, { signal }),
    );
    const { queue } = await open(createMediator().handle(Act, first), { leaseMs: HOUR_MS });
    await Promise.all([queue.send(Act, 'quick'), queue.send(Act, 'slow')]);
    await eventually(() => expect(first).toHaveBeenCalledTimes(2));
    const closing = queue.close({ maxWaitMs: 50 });
    release();
    await closing;

    const second = vi.fn();
    const next = await open(createMediator().handle(Act, second));
    await eventually(() => expect(second).toHaveBeenCalled());
    await next.queue.drain();
    expect(second.mock.calls.map(([name]) => name)).toEqual(['slow']);
  });

  it('leaves nothing in Redis of a job that has run or was cancelled', async () => {
    const { queue } = await open(createMediator().handle(Act, vi.fn()));
    const ids = [await queue.send(Act, 0), await queue.send(Act, 0, { delayMs: HOUR_MS })];
    await queue.cancel(ids[1]);
    await queue.drain();
    const jobs = openBullMq();
    expect(await Promise.all(ids.map((id) => jobs.getJob(id)))).toEqual([undefined, undefined]);
  });
});
