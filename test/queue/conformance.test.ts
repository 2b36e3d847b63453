import { AsyncLocalStorage } from 'node:async_hooks';
import { createMediator, defineCommand, MediatorError } from 'tool-mediator';
import {
  authorize,
  circuitBreaker,
  flagAiCalls,
  idempotent,
  logging,
  rateLimit,
} from 'tool-mediator/middleware';
import { bullQueue, jobKey, memoryQueue } from 'tool-mediator/queue';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { dispatcherOf } from '../../src/core/create-mediator.js';
import { Act, Ask, ai, as, flakyStore, gate, never, outcome, setUp } from '../middleware/support.js';
import { lacksRedis, type RedisServer, startRedis } from '../support/redis.js';
import { eventually, HOUR_MS, Refund } from './support.js';

/** A model's call, with a person at hand to ask. */
const askAsModel = (mediator, askApproval) =>
  dispatcherOf(mediator).run('request', {
    contract: Ask,
    input: 0,
    options: { ...ai, ...as('ann') },
    transport: { askApproval },
  });

/** What every queue must do. */
function conforms(make) {
  async function open(mediator, options = {}) {
    const troubles = [];
    const queue = await make(mediator, { onError: (error) => troubles.push(error), ...options });
    onTestFinished(() => queue.close({ maxWaitMs: 0 }));
    return { queue, troubles };
  }

  it('answers before the handler ends, and gives it the input as it was when sent', async () => {
    const { promise, open: release } = gate();
    const seen = [];
    const { queue } = await open(
      createMediator().handle(Act, (input) => promise.then(() => seen.push(input))),
    );
    const input = { at: new Date(5), total: 2n ** 70n };
    const sending = queue.send(Act, input);
    input.total = 0n;
    await sending;
    expect(seen).toEqual([]);
    release();
    await queue.drain();
    expect(seen).toEqual([{ at: new Date(5), total: 2n ** 70n }]);
  });

  it('runs a job no sooner than it is due, and one that is overdue at once', async () => {
    const ranAt = {};
    const { queue } = await open(
      createMediator().handle(Act, (name) => {
        ranAt[name] = Date.now();
      }),
    );
    const now = Date.now();
    await queue.send(Act, 'in a year', { delayMs: 365 * 24 * HOUR_MS });
    await queue.send(Act, 'delayed', { delayMs: 150 });
    await queue.send(Act, 'timed', { at: new Date(now + 150) });
    await queue.send(Act, 'overdue', { at: new Date(0) });
    await eventually(() => expect(Object.keys(ranAt).sort()).toEqual(['delayed', 'overdue', 'timed']));
    expect(Math.min(ranAt.delayed, ranAt.timed)).toBeGreaterThanOrEqual(now + 150);
  });

  it('drains a job whose delay has only just ended, and does not wait for a later one', async () => {
    const handler = vi.fn();
    const { queue } = await open(createMediator().handle(Act, handler));
    await queue.send(Act, 'later', { delayMs: HOUR_MS });
    for (let round = 1; round <= 5; round++) {
      const at = new Date(Date.now() + 30);
      await queue.send(Act, round, { at });
      while (Date.now() < at.getTime()); // Blocking, so that no worker can take the job first.
      await queue.drain();
      expect(handler).toHaveBeenCalledTimes(round);
    }
  });

  it('queues nothing that is invalid, forbidden, unapproved or aborted', async () => {
    const handler = vi.fn();
    const { mediator } = setUp(authorize((ctx) => ctx.caller?.id === 'ann'));
    const { queue } = await open(mediator.handle(Refund, handler));
    expect(await outcome(queue.send(Refund, { euros: -1 }, as('ann')))).toBe('invalid_input');
    expect(await outcome(queue.send(Refund, { euros: 1 }, as('bob')))).toBe('forbidden');
    expect(await outcome(queue.send(Refund, { euros: 1 }, { ...as('ann'), ...ai }))).toBe(
      'approval_required',
    );
    expect(await outcome(queue.send(Act, 0, as('ann')))).toBe('no_handler');
    const signal = AbortSignal.abort('gone');
    expect(await outcome(queue.send(Refund, { euros: 1 }, { ...as('ann'), signal }))).toBe('gone');
    await queue.drain();
    expect(handler).not.toHaveBeenCalled();
  });

  it('authorizes again when the job runs, and tells onError of a refusal', async () => {
    const handler = vi.fn();
    const { mediator, errors } = setUp(authorize((ctx) => ctx.get(jobKey).phase === 'queuing'));
    const { queue } = await open(mediator.handle(Act, handler));
    await queue.send(Act, 0);
    await queue.drain();
    expect(errors).toMatchObject([{ code: 'forbidden' }]);
    expect(handler).not.toHaveBeenCalled();
  });

  it("keeps a model's flag and the caller through a handler, and shows both phases to observers", async () => {
    const calls = [];
    const info = vi.fn();
    const { mediator } = setUp(
      flagAiCalls((call) => calls.push(call)),
      logging({ logger: { info, warn: info, error: info } }),
    );
    const { queue } = await open(mediator);
    mediator.handle(Act, () => {}).handle(Ask, (_, ctx) => queue.send(Act, 0, { ctx }));
    const caller = { id: 'ann', roles: ['support'], tenant: 'acme' };
    const id = await mediator.request(Ask, 0, { ...ai, caller });
    await queue.drain();
    expect(calls.filter(({ contract }) => contract === 'Act')).toMatchObject([
      { ...ai, caller, outcome: 'ok', job: { id, phase: 'queuing' } },
      { ...ai, caller, outcome: 'ok', job: { id, phase: 'running' } },
    ]);
    expect(info).toHaveBeenCalledWith(expect.objectContaining({ jobId: id, jobPhase: 'running' }), 'Act ok');
  });

  it('asks a person once, when it is queued, and runs what they saw, transformed once', async () => {
    const Notify = defineCommand({ name: 'Notify', approval: true });
    const ran = [];
    const { mediator, errors } = setUp();
    const { queue } = await open(mediator);
    mediator
      .handle(Notify, () => ran.push('notified'))
      .handle(Refund, (input, ctx) => ctx.send(Notify).then(() => ran.push(input)))
      .handle(Ask, (_, ctx) => queue.send(Refund, { euros: 5 }, { ctx }));
    const shown = [];
    await askAsModel(mediator, (ctx) => shown.push(ctx.input) > 0);
    await queue.drain();
    expect(shown).toEqual([{ cents: 500 }]);
    expect(errors).toEqual([]);
    expect(await outcome(askAsModel(mediator, () => false))).toBe('rejected');
    await queue.drain();
    expect(ran).toEqual(['notified', { cents: 500 }]);
  });

  it('lets the approval of a call cover the command that it queues', async () => {
    const Schedule = defineCommand({ name: 'Schedule', approval: true });
    const refund = vi.fn();
    const askApproval = vi.fn(() => true);
    const mediator = createMediator();
    const { queue } = await open(mediator);
    mediator
      .handle(Refund, refund)
      .handle(Schedule, (_, ctx) => queue.send(Refund, { euros: 5 }, { ctx }))
      .handle(Ask, (_, ctx) => ctx.send(Schedule));
    await askAsModel(mediator, askApproval);
    await queue.drain();
    expect(askApproval).toHaveBeenCalledOnce();
    expect(refund).toHaveBeenCalledOnce();
  });

  it('gives a job that nobody approved no approval for its nested calls', async () => {
    const refund = vi.fn();
    const { mediator, errors } = setUp();
    mediator.handle(Refund, refund).handle(Act, (_, ctx) => ctx.send(Refund, { euros: 5 }));
    const { queue } = await open(mediator);
    await queue.send(Act, 0, ai);
    await queue.drain();
    expect(errors).toMatchObject([{ code: 'approval_required' }]);
    expect(refund).not.toHaveBeenCalled();
  });

  it('with ambient, needs no ctx, and runs the job as a call of its own', async () => {
    const seen = [];
    const mediator = createMediator({ ambient: new AsyncLocalStorage() });
    const { queue } = await open(mediator);
    mediator
      .handle(Act, (_, { origin, caller, parent }) => seen.push({ origin, caller, parent }))
      .handle(Ask, () => queue.send(Act, 0).then(queue.drain));
    await mediator.request(Ask, 0, { ...ai, ...as('ann') });
    expect(seen).toEqual([{ ...ai, ...as('ann'), parent: undefined }]);
  });

  it('charges a rate limit once, for the job and its nested calls', async () => {
    const ask = vi.fn();
    const { mediator } = setUp(rateLimit({ limit: 2, windowMs: HOUR_MS }));
    const { queue } = await open(mediator.handle(Ask, ask).handle(Act, (_, ctx) => ctx.request(Ask, 0)));
    for (let count = 0; count < 2; count++) await queue.send(Act, 0).then(queue.drain);
    expect(await outcome(queue.send(Act, 0))).toBe('rate_limited');
    expect(ask).toHaveBeenCalledTimes(2);
  });

  it.each([
    ['a bug in application code', new Error('bug'), {}],
    ["a bug in a model's job", new Error('bug'), ai],
    ["a refusal of a model's job", new MediatorError('unavailable', 'Down.'), ai],
    ['a throw of nothing', undefined, {}],
  ])('prints %s once when there is no onError, and goes on', async (_, error, options) => {
    const print = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => print.mockRestore());
    const handler = vi.fn().mockRejectedValueOnce(error);
    const { queue } = await open(createMediator().handle(Act, handler), { maxConcurrent: 1 });
    const id = await queue.send(Act, 1, options);
    await queue.send(Act, 2, options);
    await queue.drain();
    expect(handler.mock.calls.map(([input]) => input)).toEqual([1, 2]);
    expect(print.mock.calls.map((call) => call.at(-1))).toEqual([error]);
    expect(await queue.cancel(id)).toBe(false);
  });

  it('keeps a job that was turned away before its handler, and runs it later', async () => {
    const store = Object.assign(flakyStore(), { isDown: true });
    const handler = vi.fn();
    const { mediator, errors } = setUp(idempotent({ key: (ctx) => ctx.get(jobKey).id, store }));
    const { queue } = await open(mediator.handle(Act, handler));
    await queue.send(Act, 0);
    await eventually(() => expect(errors[0]).toMatchObject({ code: 'unavailable' }));
    store.isDown = false;
    await eventually(() => expect(handler).toHaveBeenCalledOnce());
  });

  it('keeps a job that met an open circuit', async () => {
    const handler = vi.fn().mockRejectedValueOnce(new Error('down'));
    const { mediator } = setUp(circuitBreaker({ maxFailures: 1, openMs: 500 }));
    const { queue } = await open(mediator.handle(Act, handler), { maxConcurrent: 1 });
    await Promise.all([queue.send(Act, 1), queue.send(Act, 2)]);
    await eventually(() => expect(handler.mock.calls.map(([input]) => input)).toEqual([1, 2]));
  });

  it('does not keep a job whose nested call was turned away, since its handler has run', async () => {
    const store = Object.assign(flakyStore(), { isDown: true });
    const { mediator, errors } = setUp();
    mediator
      .handle(Ask, () => 1, { use: [rateLimit({ limit: 1, windowMs: 1, store })] })
      .handle(Act, (_, ctx) => ctx.request(Ask, 0));
    const { queue } = await open(mediator);
    const id = await queue.send(Act, 0);
    await queue.drain();
    expect(errors).toMatchObject([{ code: 'unavailable' }]);
    expect(await queue.cancel(id)).toBe(false);
  });

  it('keeps a job while its group is switched off', async () => {
    const handler = vi.fn();
    const { promise, open: release } = gate();
    const Block = defineCommand({ name: 'Block' });
    const mediator = createMediator().handle(Block, () => promise);
    const group = mediator.group('acts').handle(Act, handler);
    const { queue, troubles } = await open(mediator, { maxConcurrent: 1 });
    await queue.send(Block);
    const jobId = await queue.send(Act, 0);
    group.disable();
    release();
    await eventually(() => expect(troubles[0]).toMatchObject({ details: { jobId } }));
    group.enable();
    await eventually(() => expect(handler).toHaveBeenCalledOnce());
  });

  it('cancels a job that waits, and says no for one that runs, has run or never was', async () => {
    const { promise, open: release } = gate();
    const handler = vi.fn(() => promise);
    const { queue } = await open(createMediator().handle(Act, handler), { maxConcurrent: 1 });
    const running = await queue.send(Act, 'running');
    const inLine = await queue.send(Act, 'in line');
    const later = await queue.send(Act, 'later', { delayMs: HOUR_MS });
    await eventually(() => expect(handler).toHaveBeenCalled());
    const answers = await Promise.all([running, inLine, later, later, 'meta', 'wait'].map(queue.cancel));
    expect(answers).toEqual([false, true, true, false, false, false]);
    release();
    await queue.drain();
    expect(await queue.cancel(running)).toBe(false);
    expect(handler).toHaveBeenCalledOnce();
  });

  it('runs exactly the jobs whose cancel came too late', async () => {
    const ran = new Set();
    const { queue } = await open(createMediator().handle(Act, (index) => ran.add(index)));
    const tooLate = new Set();
    for (let index = 0; index < 100; index++) {
      const id = await queue.send(Act, index);
      if (index % 2) await new Promise((resolve) => setTimeout(resolve, index % 3));
      if (!(await queue.cancel(id))) tooLate.add(index);
    }
    await queue.drain();
    expect(ran).toEqual(tooLate);
  });

  it('starts jobs in order, at most maxConcurrent at once', async () => {
    const { promise, open: release } = gate();
    const started = [];
    const mediator = createMediator().handle(Act, (index) => started.push(index) && promise);
    const { queue } = await open(mediator, { maxConcurrent: 2 });
    for (const index of [0, 1, 2, 3, 4]) await queue.send(Act, index);
    await eventually(() => expect(started).toEqual([0, 1]));
    release();
    await queue.drain();
    expect(started).toEqual([0, 1, 2, 3, 4]);
  });

  it('lets a running job finish, and queue another, before it closes', async () => {
    const { promise, open: release } = gate();
    const steps = [];
    const { mediator, errors } = setUp();
    const { queue } = await open(mediator);
    mediator.handle(Act, async (input, ctx) => {
      if (input !== 'first') return;
      steps.push('started');
      await promise;
      await queue.send(Act, 'second', { ctx });
      steps.push('ended');
    });
    await queue.send(Act, 'first');
    await eventually(() => expect(steps).toEqual(['started']));
    const closing = queue.close().then(() => steps.push('closed'));
    setTimeout(release, 50);
    await closing;
    expect(steps).toEqual(['started', 'ended', 'closed']);
    expect(errors).toEqual([]);
    for (const call of [queue.send(Act, 0), queue.cancel('id'), queue.drain()].map(outcome))
      expect(await call).toBe('unavailable');
  });

  it('aborts a job that outlasts maxWaitMs, and closes though the handler ignores that', async () => {
    const handler = vi.fn(never);
    const { queue } = await open(createMediator().handle(Act, handler));
    await queue.send(Act, 0);
    await eventually(() => expect(handler).toHaveBeenCalled());
    await queue.close({ maxWaitMs: 10 });
    expect(handler.mock.calls[0][1].signal.aborted).toBe(true);
  });
}

describe('in process', () => conforms(memoryQueue));

describe.skipIf(lacksRedis("the BullMQ queue's conformance tests"))('on BullMQ', () => {
  let server: RedisServer;
  beforeAll(async () => {
    server = await startRedis();
  });
  afterAll(() => server.close());
  conforms((mediator, options) =>
    bullQueue(mediator, { url: server.url, name: crypto.randomUUID(), timeoutMs: 5_000, ...options }),
  );
});
