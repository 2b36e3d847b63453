import { repairsKey } from 'tool-mediator';
import { authorize, flagAiCalls } from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import { Act, Ask, ai, as, Count, fail, never, Outer, outcome, setUp, take, Watch } from './support.js';

it('reports nested, refused and invalid AI calls once each, and no others', async () => {
  const calls = [];
  const { mediator } = setUp(
    authorize((ctx) => ctx.contract !== Act),
    flagAiCalls((call) => calls.push(call)),
  );
  mediator
    .handle(Count, (n) => n)
    .handle(Act, () => {})
    .handle(Outer, (_, ctx) => ctx.request(Count, 1))
    .handle(Ask, fail(new Error('bug')));
  await mediator.request(Outer, 0);
  await mediator.request(Outer, 'secret', { ...ai, ...as('ann') });
  await outcome(mediator.send(Act, 0, ai));
  await outcome(mediator.request(Count, 1.5, ai));
  await outcome(mediator.request(Ask, 0, ai));
  await outcome(mediator.request(Ask, 0, { ...ai, signal: AbortSignal.abort() }));
  expect(calls.map((call) => `${call.contract} ${call.outcome}`)).toEqual([
    'Count ok',
    'Outer ok',
    'Act forbidden',
    'Count invalid_input',
    'Ask internal',
    'Ask aborted',
  ]);
  expect(calls[1]).toStrictEqual({
    id: expect.any(String),
    contract: 'Outer',
    ...ai,
    ...as('ann'),
    outcome: 'ok',
    durationMs: expect.any(Number),
    repairs: [],
  });
});

it('gives the repairs, and the input on request', async () => {
  const report = vi.fn();
  const repairs = [{ path: 'id', kind: 'number' }] as const;
  const { mediator } = setUp(flagAiCalls(report, { includeInput: true }));
  await mediator.handle(Ask, (_, ctx) => ctx.set(repairsKey, repairs)).request(Ask, 7, ai);
  expect(report).toHaveBeenCalledWith(expect.objectContaining({ input: 7, repairs }));
});

it('reports a stream when it ends', async () => {
  const report = vi.fn();
  const items = setUp(flagAiCalls(report))
    .mediator.handle(Watch, () => [1, 2])
    .stream(Watch, 0, ai);
  await items.next();
  expect(report).not.toHaveBeenCalled();
  await take(items);
  expect(report).toHaveBeenCalledOnce();
});

it('is neither failed nor held up by its reporter', async () => {
  const bug = new Error('reporter');
  const throwing = () => {
    throw bug;
  };
  const { mediator, errors } = setUp(flagAiCalls(throwing), flagAiCalls(fail(bug)), flagAiCalls(never));
  expect(await mediator.handle(Ask, () => 1).request(Ask, 0, ai)).toBe(1);
  expect(errors).toEqual([bug]);
});
