import { getEventListeners } from 'node:events';
import { createMediator, defineEvent, defineRequest } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { dispatcherOf } from '../../../src/core/create-mediator.js';
import { ai, ann, at, errorsOf, failureOf, Saved, settle, throwing, untilAborted } from '../support.js';

function listening(publish, ...listeners) {
  const mediator = createMediator({ publish });
  for (const listener of listeners) mediator.on(Saved, listener);
  return mediator;
}

async function orderUnder(strategy, options) {
  const notes = [];
  const slow = (name) => async () => {
    notes.push(`${name} starts`);
    await settle();
    notes.push(`${name} ends`);
  };
  await listening(strategy, slow('a'), slow('b')).publish(Saved, 1, options);
  return notes.join(', ');
}

const [first, second] = [new Error('first'), new Error('second')];

describe('publishing', () => {
  it('to nobody is fine', async () => {
    expect(await createMediator().publish(Saved, 1)).toBeUndefined();
  });

  it('is refused when the listeners wait on another contract of that name', async () => {
    const Copy = defineEvent({ name: 'Saved' });
    await expect(listening(undefined, () => {}).publish(Copy)).rejects.toThrow('share one definition');
  });

  it('runs listeners together by default, and in turn on request', async () => {
    const [together, inTurn] = ['a starts, b starts, a ends, b ends', 'a starts, a ends, b starts, b ends'];
    expect(await orderUnder(undefined)).toBe(together);
    expect(await orderUnder('sequential')).toBe(inTurn);
    expect(await orderUnder('stopOnError')).toBe(inTurn);
    expect(await orderUnder('sequential', { publish: 'concurrent' })).toBe(together);
  });

  it('refuses an unknown strategy', async () => {
    await expect(orderUnder(undefined, { publish: 'parallel' })).rejects.toThrow(
      '"publish" must be concurrent',
    );
  });

  describe.each(['concurrent', 'sequential'])('%s', (strategy) => {
    it('runs every listener to its end, then throws a lone failure itself', async () => {
      const finished = vi.fn();
      const mediator = listening(strategy, throwing(first), () => settle().then(finished));
      expect(await failureOf(mediator.publish(Saved, 1))).toBe(first);
      expect(finished).toHaveBeenCalledOnce();
    });

    it('throws several failures together, and tells onError of each', async () => {
      const mediator = listening(strategy, throwing(first), () => Promise.reject(second));
      const errors = errorsOf(mediator);
      const error = await failureOf(mediator.publish(Saved, 1));
      expect(error).toBeInstanceOf(AggregateError);
      expect(error).toMatchObject({ message: '2 listeners of Saved failed.', errors: [first, second] });
      expect(errors).toEqual([first, second]);
    });

    it('keeps an abort an abort', async () => {
      const controller = new AbortController();
      const wait = (_, ctx) => untilAborted(ctx.signal);
      const mediator = listening(strategy, wait, wait);
      const errors = errorsOf(mediator);
      const running = mediator.publish(Saved, 1, controller);
      controller.abort('stop');
      expect(await failureOf(running)).toBe('stop');
      expect(errors).toEqual([]);
    });
  });

  it('with stopOnError ends at the first failure', async () => {
    const later = vi.fn();
    expect(await failureOf(listening('stopOnError', throwing(first), later).publish(Saved, 1))).toBe(first);
    expect(later).not.toHaveBeenCalled();
  });

  it("by a strategy of one's own leaves order and outcome to it, and still tells onError", async () => {
    const heard = [];
    const backwards = (listeners, ctx) => {
      heard.push(ctx.contract.name);
      return Promise.allSettled(listeners.toReversed().map((start) => start()));
    };
    const mediator = listening(
      backwards,
      () => heard.push('a'),
      throwing(first),
      () => heard.push('c'),
    );
    const errors = errorsOf(mediator);
    expect(await mediator.publish(Saved, 1)).toBeUndefined();
    expect([heard, errors]).toEqual([['Saved', 'c', 'a'], [first]]);
  });

  it("passes the mediator's middleware once, and a listener's own around that listener", async () => {
    const heard = [];
    const global = vi.fn((_, next) => next());
    const mediator = createMediator().use(global);
    const use = [
      (ctx, next) => next({ input: ctx.input * 10 }),
      at('guard', (ctx, next) => next({ input: ctx.input + 1 })),
    ];
    mediator.on(Saved, (n) => heard.push(n), { use });
    mediator.on(Saved, (n) => heard.push(n));
    await mediator.publish(Saved, 1);
    expect(heard).toEqual([20, 1]);
    expect(global).toHaveBeenCalledOnce();
  });
});

describe('unsubscribing', () => {
  it.each([
    ['calling the function', (off) => off()],
    ['disposing it', (off) => off[Symbol.dispose]()],
    ['aborting the signal', (_, controller) => controller.abort()],
  ])('by %s leaves nothing behind', async (_, leave) => {
    const listener = vi.fn();
    const controller = new AbortController();
    const mediator = createMediator();
    const off = mediator.on(Saved, listener, { signal: controller.signal });
    await mediator.publish(Saved, 1);
    leave(off, controller);
    await mediator.publish(Saved, 2);
    expect(listener).toHaveBeenCalledOnce();
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
    const { registry } = dispatcherOf(mediator);
    expect([registry.listeners.size, registry.named('Saved')]).toEqual([0, undefined]);
  });

  it('twice, or with a signal that has aborted, touches no other registration', async () => {
    const listener = vi.fn();
    const mediator = createMediator();
    const off = mediator.on(Saved, listener);
    off();
    mediator.on(Saved, listener);
    off();
    mediator.on(Saved, listener, { signal: AbortSignal.abort() });
    await mediator.publish(Saved, 1);
    expect(listener).toHaveBeenCalledOnce();
  });

  it('during a publish takes effect at once, while subscribing waits for the next', async () => {
    const [removed, added] = [vi.fn(), vi.fn()];
    const mediator = listening(undefined, () => {
      off();
      mediator.on(Saved, added);
    });
    const off = mediator.on(Saved, removed);
    await mediator.publish(Saved, 1);
    expect([removed.mock.calls, added.mock.calls]).toEqual([[], []]);
    await mediator.publish(Saved, 2);
    expect(added).toHaveBeenCalledOnce();
  });
});

describe('publishes', () => {
  const Place = defineRequest({ name: 'Place', output: z.number(), publishes: Saved });

  it('announces the result before the request returns, with its origin and caller', async () => {
    const heard = [];
    const mediator = listening(undefined, async (n, ctx) => {
      await settle();
      heard.push(n, ctx.origin, ctx.caller, ctx.parent.contract);
    }).handle(Place, () => 7);
    expect(await mediator.request(Place, undefined, { origin: ai, caller: ann })).toBe(7);
    expect(heard).toEqual([7, ai, ann, Place]);
  });

  it('announces it once however many attempts it took, and never a reused result or a failure', async () => {
    const listener = vi.fn();
    const twice = at('attempt', (_, next) => next().then(() => next()));
    await listening(undefined, listener)
      .handle(Place, Date.now, { use: [twice] })
      .request(Place);
    const cached = at('reuse', async () => 1);
    await listening(undefined, listener)
      .handle(Place, Date.now, { use: [cached] })
      .request(Place);
    await failureOf(listening(undefined, listener).handle(Place, throwing(first)).request(Place));
    expect(listener).toHaveBeenCalledOnce();
  });

  it('announces work that finished although its caller had aborted', async () => {
    const controller = new AbortController();
    const listener = vi.fn();
    const mediator = listening(undefined, listener).handle(Place, () => controller.abort() ?? 7);
    expect(await mediator.request(Place, undefined, controller)).toBe(7);
    expect(listener).toHaveBeenCalledOnce();
  });

  it("reports a listener's failure without failing the request", async () => {
    const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
    const mediator = listening(undefined, throwing(first), throwing(second)).handle(Place, () => 7);
    expect(await mediator.request(Place)).toBe(7);
    const errors = errorsOf(mediator);
    expect(await mediator.request(Place)).toBe(7);
    expect(printed.mock.calls.map((call) => call.at(-1).errors)).toEqual([[first, second]]);
    expect(errors).toEqual([first, second]);
    printed.mockRestore();
  });
});
