import { refreshEvery, replay } from 'tool-mediator/middleware';
import { describe, expect, it, vi } from 'vitest';
import { as, down, flakyStore, outcome, pass, setUp, take, useFakeClock, Watch } from './support.js';

useFakeClock();

function counting(...middleware) {
  let count = 0;
  const handler = vi.fn(() => [++count]);
  const { mediator, errors } = setUp(...middleware);
  mediator.handle(Watch, handler);
  return { handler, errors, watch: (input = 0, call = {}) => mediator.stream(Watch, input, call) };
}

describe('replay', () => {
  it('starts with the last item for the same input and caller', async () => {
    const { watch } = counting(replay());
    expect([
      await take(watch()),
      await take(watch()),
      await take(watch(1)),
      await take(watch(0, as('bob'))),
    ]).toEqual([[1], [1, 2], [3], [4]]);
  });

  it('does not start the handler for a reader who wants only that item', async () => {
    const { watch, handler } = counting(replay());
    await take(watch());
    expect(await take(watch(), 1)).toEqual([1]);
    expect(handler).toHaveBeenCalledOnce();
  });

  it('goes live when its store is down, without a report for each item', async () => {
    const { watch, handler, errors } = counting(
      replay({ store: Object.assign(flakyStore(), { isDown: true }) }),
    );
    handler.mockReturnValue([1, 2, 3, 4]);
    expect(await take(watch())).toEqual([1, 2, 3, 4]);
    expect(errors).toHaveLength(2);
  });
});

describe('refreshEvery', () => {
  it('runs again after each gap, replays only once, and stops when the reader leaves', async () => {
    const { watch, handler } = counting(replay(), refreshEvery(100));
    await take(watch(), 1);
    const items = take(watch(), 4);
    await pass(199);
    expect(handler).toHaveBeenCalledTimes(3);
    await pass(1);
    expect(await items).toEqual([1, 2, 3, 4]);
    expect(vi.getTimerCount()).toBe(0);
  });

  it('ends with an error or an abort', async () => {
    const { watch, handler } = counting(refreshEvery(100));
    const leaving = new AbortController();
    const calls = [take(watch()), take(watch(0, { signal: leaving.signal }))].map(outcome);
    await pass();
    leaving.abort('left');
    handler.mockRejectedValue(down());
    await pass(100);
    expect(await Promise.all(calls)).toEqual(['unavailable', 'left']);
  });
});
