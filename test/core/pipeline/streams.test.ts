import { createMediator } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { at, Count, collect, errorsOf, failureOf, Outer, settle, untilAborted, upTo } from '../support.js';

const broken = new Error('broken');

/** An endless stream that notes how far it got and whether it cleaned up. */
function endless() {
  const state = { made: 0, isClosed: false };
  const mediator = createMediator().handle(Count, async function* (_, ctx) {
    state.signal = ctx.signal;
    try {
      while (true) yield ++state.made;
    } finally {
      await settle();
      state.isClosed = true;
    }
  });
  return { state, mediator, errors: errorsOf(mediator) };
}

describe('a stream', () => {
  it.each([
    ['a generator', upTo],
    ['an array', () => [1, 2, 3]],
    ['a promise of one', async () => [1, 2, 3]],
    ['a ReadableStream', () => ReadableStream.from([1, 2, 3])],
  ])('yields the items of %s', async (_, handler) => {
    expect(await collect(createMediator().handle(Count, handler).stream(Count, 3))).toEqual([1, 2, 3]);
  });

  it('makes an item only when it is asked for', async () => {
    const { state, mediator } = endless();
    const items = mediator.stream(Count, 0);
    await settle();
    expect(state.made).toBe(0);
    await items.next();
    await settle();
    expect(state.made).toBe(1);
    const more = await Promise.all([items.next(), items.next()]);
    expect(more.map(({ value }) => value)).toEqual([2, 3]);
    await items.return();
  });

  it('gives the items that came before a failure, then the failure', async () => {
    const mediator = createMediator().handle(Count, function* () {
      yield 1;
      throw broken;
    });
    const errors = errorsOf(mediator);
    const items = mediator.stream(Count, 0);
    expect((await items.next()).value).toBe(1);
    await settle();
    expect(await failureOf(items.next())).toBe(broken);
    expect((await items.next()).done).toBe(true);
    expect(errors).toEqual([broken]);
  });

  it('parses each item, and closes the handler at a bad one', async () => {
    const closed = vi.fn();
    const mediator = createMediator().handle(Count, function* () {
      try {
        yield* [1, 'two', 3];
      } finally {
        closed();
      }
    });
    expect(await failureOf(collect(mediator.stream(Count, 0)))).toMatchObject({ code: 'invalid_output' });
    expect(closed).toHaveBeenCalledOnce();
  });
});

describe('leaving a stream early', () => {
  it('aborts the handler and waits for it to clean up', async () => {
    const { state, mediator, errors } = endless();
    for await (const n of mediator.stream(Count, 0)) if (n === 2) break;
    expect([state.made, state.isClosed, state.signal.aborted, errors]).toEqual([2, true, true, []]);
  });

  it('before the first item runs nothing', async () => {
    const { state, mediator } = endless();
    const items = mediator.stream(Count, 0);
    await items.return();
    expect([(await items.next()).done, state.signal]).toEqual([true, undefined]);
  });

  it('wakes a handler that is waiting', async () => {
    const mediator = createMediator().handle(Count, async function* (_, ctx) {
      yield await untilAborted(ctx.signal);
    });
    const errors = errorsOf(mediator);
    const items = mediator.stream(Count, 0);
    const pending = items.next();
    await settle();
    await items.return();
    expect([(await pending).done, errors]).toEqual([true, []]);
  });

  it('does not lose a failure to clean up', async () => {
    const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
    const mediator = createMediator().handle(Count, async function* () {
      try {
        yield 1;
      } finally {
        await Promise.reject(broken);
      }
    });
    for await (const _ of mediator.stream(Count, 0)) break;
    expect(printed.mock.calls.map((call) => call.at(-1))).toEqual([broken]);
    printed.mockRestore();
  });
});

describe('aborting a stream', () => {
  it.each([
    ['top-level', (mediator, options) => mediator.stream(Count, 0, options)],
    [
      'nested',
      (mediator, options) =>
        mediator.handle(Outer, (_, ctx) => ctx.stream(Count, 0)).request(Outer, undefined, options),
    ],
  ])('closes a %s handler even if nobody reads on', async (_, open) => {
    const { state, mediator, errors } = endless();
    const controller = new AbortController();
    const items = await open(mediator, { signal: controller.signal });
    await items.next();
    controller.abort('stop');
    await vi.waitFor(() => expect(state.isClosed).toBe(true));
    expect(await failureOf(items.next())).toBe('stop');
    expect([state.made, errors]).toEqual([1, []]);
  });

  it('is not mistaken for its end when the handler stops quietly', async () => {
    const controller = new AbortController();
    const mediator = createMediator().handle(Count, function* () {
      yield 1;
      controller.abort('stop');
    });
    expect(await failureOf(collect(mediator.stream(Count, 0, { signal: controller.signal })))).toBe('stop');
  });
});

describe('middleware around a stream', () => {
  it('lasts until the stream ends or is left', async () => {
    const { mediator } = endless();
    const notes = [];
    mediator.use(at('observe', (_, next) => next().finally(() => notes.push('ended'))));
    for await (const n of mediator.stream(Count, 0)) if (notes.push(n) === 2) break;
    expect(notes).toEqual([1, 2, 'ended']);
  });

  it('can add, change and drop items', async () => {
    const mediator = createMediator()
      .use(async (ctx, next) => {
        await ctx.emit(0);
        await next({ emit: async (n) => n === 2 || ctx.emit(n * 10) });
        return ctx.emit(99);
      })
      .handle(Count, upTo);
    expect(await collect(mediator.stream(Count, 3))).toEqual([0, 10, 30, 99]);
  });

  it('learns from emit that the reader has left', async () => {
    const answers = [];
    const mediator = createMediator()
      .use(async (ctx) => answers.push(await ctx.emit(1), await ctx.emit(2), await ctx.emit(3)))
      .handle(Count, upTo);
    for await (const n of mediator.stream(Count, 0)) if (n === 2) break;
    expect(answers).toEqual([true, false, false]);
  });
});

it('says so when the handler of a stream returns nothing', async () => {
  const mediator = createMediator().handle(Count, () => {});
  await expect(collect(mediator.stream(Count, 1))).rejects.toThrow('The handler of Count must yield items');
});
