import { MediatorError, modelNoteKey } from 'tool-mediator';
import { cache, offline, staleKey } from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import { Ask, as, down, flakyStore, Outer, outcome, pass, setUp, useFakeClock } from './support.js';

useFakeClock();

function source(...middleware) {
  const handler = vi.fn(() => 'good');
  const marks = [];
  const { mediator, errors } = setUp(...middleware, (ctx, next) =>
    next().finally(() => marks.push({ ...ctx.get(staleKey), note: ctx.get(modelNoteKey) })),
  );
  mediator.handle(Ask, handler).handle(Outer, (_, ctx) => ctx.request(Ask, 0));
  return { mediator, errors, handler, marks, ask: (call = {}) => outcome(mediator.request(Ask, 0, call)) };
}

it('gives the last good result with its age, and reports the outage', async () => {
  const { ask, handler, marks, errors } = source(offline());
  await ask();
  await pass(300_000);
  handler.mockRejectedValue(down());
  expect(await ask()).toBe('good');
  expect(marks[1]).toEqual({ ageMs: 300_000, note: expect.stringContaining('5 minutes old') });
  expect(errors).toEqual([down()]);
  expect(await ask(as('bob'))).toBe('unavailable');
  await pass(86_400_000);
  expect(await ask()).toBe('unavailable');
});

it('tells the model even when the old result is a nested one', async () => {
  const { ask, handler, marks, mediator } = source(offline());
  await ask();
  handler.mockRejectedValue(down());
  await mediator.request(Outer, 0);
  expect(marks.at(-1).note).toMatch(/^Ask is unavailable/);
});

it('covers network errors but not bugs, and forgets what the source has withdrawn', async () => {
  const { ask, handler } = source(offline());
  const bug = new TypeError('bug');
  await ask();
  const seen = [];
  for (const error of [
    new TypeError('fetch failed', { cause: { code: 'ECONNREFUSED' } }),
    bug,
    new MediatorError('not_found', 'Gone.'),
    down(),
  ]) {
    handler.mockRejectedValueOnce(error);
    seen.push(await ask());
  }
  expect(seen).toEqual(['good', bug, 'not_found', 'unavailable']);
});

it.each([
  ['inside', () => [cache({ ttlMs: 1_000 }), offline()]],
  ['outside', () => [offline(), cache({ ttlMs: 1_000 })]],
])('keeps the true age %s a cache', async (_, middleware) => {
  const { ask, handler, marks } = source(...middleware());
  await ask();
  handler.mockRejectedValue(down());
  for (const waitMs of [900, 900, 100]) {
    await pass(waitMs);
    await ask();
  }
  expect(marks.map(({ ageMs }) => ageMs)).toEqual([undefined, undefined, 1_800, 1_900]);
});

it('changes no outcome when its store is down', async () => {
  const { ask, handler } = source(offline({ store: Object.assign(flakyStore(), { isDown: true }) }));
  expect(await ask()).toBe('good');
  handler.mockRejectedValue(down());
  expect(await ask()).toBe('unavailable');
});

it.each([true, false])('waits for an async `on` that answers %s', async (isDown) => {
  const { ask, handler } = source(offline({ on: async () => isDown }));
  await ask();
  handler.mockRejectedValue(new MediatorError('rejected', 'No.'));
  expect(await ask()).toBe(isDown ? 'good' : 'rejected');
});
