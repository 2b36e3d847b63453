import { createMediator, defineRequest, MediatorError } from 'tool-mediator';
import { toFunctions } from 'tool-mediator/functions';
import {
  cache,
  circuitBreaker,
  idempotent,
  logging,
  offline,
  rateLimit,
  retry,
} from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import { ann, at, gate, Outer, settle } from '../core/support.js';

it.each([logging, retry, circuitBreaker, offline, cache, rateLimit, idempotent])(
  'says to call a built-in factory that is registered as it is: %o',
  async (factory) => {
    const mediator = createMediator().handle(Outer, () => 1, { use: [factory] });
    await expect(mediator.request(Outer)).rejects.toThrow(`Call it: use(${factory.name}(…))`);
  },
);

it('hides a tool with offers', () => {
  const Find = defineRequest({ name: 'Find', description: 'Finds' });
  const signedIn = at('guard', (_, next) => next(), { offers: ({ caller }) => !!caller });
  const mediator = createMediator()
    .use(signedIn)
    .handle(Find, () => 1);
  expect(toFunctions(mediator)).toHaveLength(0);
  expect(toFunctions(mediator, { caller: ann })).toHaveLength(1);
});

it('cannot offer a tool by answering with a promise', () => {
  const mediator = createMediator()
    .use(at('guard', (_, next) => next(), { offers: async () => false }))
    .handle(defineRequest({ name: 'Find', description: 'Finds' }), () => 1);
  expect(() => toFunctions(mediator)).toThrow('offers must be synchronous');
});

it('leaves an idempotency key taken when it stops waiting in the app stage', async () => {
  const { open, opened } = gate();
  const pay = vi.fn(() => opened);
  const giveUp = (_, next) =>
    Promise.race([next(), settle().then(() => Promise.reject(new MediatorError('timeout', 'Too slow.')))]);
  const mediator = createMediator().handle(Outer, pay, { use: [giveUp, idempotent({ key: () => 1 })] });

  await expect(mediator.request(Outer)).rejects.toThrow('Too slow.');
  await expect(mediator.request(Outer)).rejects.toThrow('Too slow.');
  open('paid');
  expect(await mediator.request(Outer)).toBe('paid');
  expect(pay).toHaveBeenCalledOnce();
});
