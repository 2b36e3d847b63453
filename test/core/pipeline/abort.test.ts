import { getEventListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { createMediator } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { Count, collect, errorsOf, failureOf, Inner, Outer, Saved, untilAborted, upTo } from '../support.js';

describe('an abort', () => {
  it('before the call runs nothing, and rejects with the reason', async () => {
    const ran = vi.fn();
    const mediator = createMediator().use(ran).handle(Outer, ran).handle(Count, ran);
    const options = { signal: AbortSignal.abort('stop') };
    const calls = [
      mediator.request(Outer, undefined, options),
      mediator.publish(Saved, 1, options),
      collect(mediator.stream(Count, 1, options)),
    ];
    expect(await Promise.all(calls.map(failureOf))).toEqual(['stop', 'stop', 'stop']);
    expect(ran).not.toHaveBeenCalled();
  });

  it('while middleware waits keeps the handler from starting', async () => {
    const controller = new AbortController();
    const handler = vi.fn();
    const mediator = createMediator()
      .use((_, next) => next(controller.abort('stop')))
      .handle(Outer, handler);
    expect(await failureOf(mediator.request(Outer, undefined, controller))).toBe('stop');
    expect(handler).not.toHaveBeenCalled();
  });

  it.each([
    ['its reason', untilAborted],
    ["Node's AbortError", (signal) => sleep(60_000, 0, { signal })],
  ])('reaches a nested handler, and %s is no failure', async (_, wait) => {
    const controller = new AbortController();
    const mediator = createMediator()
      .handle(Inner, (_, ctx) => wait(ctx.signal))
      .handle(Outer, (_, ctx) => ctx.request(Inner));
    const errors = errorsOf(mediator);
    const running = mediator.request(Outer, undefined, controller);
    controller.abort();
    expect((await failureOf(running)).name).toBe('AbortError');
    expect(errors).toEqual([]);
  });

  it('of something else is a failure', async () => {
    const mediator = createMediator().handle(Outer, () => AbortSignal.abort().throwIfAborted());
    const errors = errorsOf(mediator);
    expect(errors).toEqual([await failureOf(mediator.request(Outer, undefined, new AbortController()))]);
  });

  it('does not turn finished work into a failure', async () => {
    const controller = new AbortController();
    const mediator = createMediator().handle(Outer, async () => controller.abort() ?? 'done');
    expect(await mediator.request(Outer, undefined, controller)).toBe('done');
  });

  it.each(['outer', 'inner'])('of the %s signal stops a nested call that has its own', async (which) => {
    const controllers = { outer: new AbortController(), inner: new AbortController() };
    const mediator = createMediator()
      .handle(Inner, (_, ctx) => untilAborted(ctx.signal))
      .handle(Outer, (_, ctx) => ctx.request(Inner, undefined, controllers.inner));
    const running = mediator.request(Outer, undefined, controllers.outer);
    controllers[which].abort(which);
    expect(await failureOf(running)).toBe(which);
  });
});

describe('a signal', () => {
  it("given to next() replaces the caller's, for that attempt only", async () => {
    const signals = [new AbortController(), new AbortController()].map(({ signal }) => signal);
    const mediator = createMediator()
      .use(async (_, next) => [await next({ signal: signals[0] }), await next()])
      .handle(Inner, (_, ctx) => signals.indexOf(ctx.signal))
      .handle(Outer, (_, ctx) => ctx.request(Inner));
    expect(await mediator.request(Inner, undefined, { signal: signals[1] })).toEqual([0, 1]);
    expect((await mediator.request(Outer, undefined, { signal: signals[1] }))[0]).toEqual([0, 0]);
  });

  it('that outlives its calls is left without listeners', async () => {
    const { signal } = new AbortController();
    const mediator = createMediator().handle(Count, upTo).handle(Outer, Date.now);
    await mediator.request(Outer, undefined, { signal });
    await collect(mediator.stream(Count, 2, { signal }));
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });
});
