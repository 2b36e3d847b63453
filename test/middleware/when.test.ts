import { aiOnly, authorize, flagAiCalls, when } from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import { Act, Ask, ai, fail, Outer, outcome, setUp } from './support.js';

it('keeps the stage and purity, and only aiOnly keeps offers', () => {
  const guard = authorize(() => true, { hide: true });
  expect(aiOnly(guard)).toMatchObject({ stage: 'guard', pure: true, offers: guard.offers });
  expect(when(() => true, guard)).toMatchObject({ stage: 'guard', pure: true, offers: undefined });
  expect(aiOnly((_, next) => next()).stage).toBe('app');
});

it('applies aiOnly to AI calls and the calls nested in them', async () => {
  const { mediator } = setUp();
  mediator
    .handle(Ask, () => 1, { use: [aiOnly(authorize(() => false))] })
    .handle(Outer, (_, ctx) => ctx.request(Ask, 0));
  expect(await mediator.request(Outer, 0)).toBe(1);
  expect(await outcome(mediator.request(Outer, 0, ai))).toBe('forbidden');
});

it('awaits its predicate', async () => {
  const { mediator } = setUp(
    when(
      async (ctx) => ctx.input === 'bad',
      authorize(() => false),
    ),
  );
  mediator.handle(Ask, () => 1);
  expect(await mediator.request(Ask, 'good')).toBe(1);
  expect(await outcome(mediator.request(Ask, 'bad'))).toBe('forbidden');
});

it('fails closed when the predicate of a guard throws, and still observes when that of an observer does', async () => {
  const bug = new Error('predicate');
  const handler = vi.fn();
  const report = vi.fn();
  const { mediator } = setUp(when(fail(bug), flagAiCalls(report)));
  mediator
    .handle(Ask, () => 1)
    .handle(Act, handler, {
      use: [
        when(
          fail(bug),
          authorize(() => true),
        ),
      ],
    });
  expect(await mediator.request(Ask, 0, ai)).toBe(1);
  expect(report).toHaveBeenCalledOnce();
  expect(await outcome(mediator.send(Act, 0))).toBe(bug);
  expect(handler).not.toHaveBeenCalled();
});
