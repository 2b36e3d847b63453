import { authorize, cache } from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import { Ask, as, outcome, setUp } from './support.js';

it.each([
  [true, 1],
  [Promise.resolve(true), 1],
  [false, 'forbidden'],
  [undefined, 'forbidden'],
  ['yes', 'forbidden'],
  [Promise.resolve(1), 'forbidden'],
])('with the answer %o gives %o', async (answer, expected) => {
  const { mediator } = setUp(authorize(() => answer));
  expect(await outcome(mediator.handle(Ask, () => 1).request(Ask, 0))).toBe(expected);
});

it('runs before a cache that was registered first', async () => {
  let isAllowed = true;
  const { mediator } = setUp(
    cache({ ttlMs: 60_000 }),
    authorize(() => isAllowed),
  );
  await mediator.handle(Ask, () => 1).request(Ask, 0);
  isAllowed = false;
  expect(await outcome(mediator.request(Ask, 0))).toBe('forbidden');
});

it('with hide, withholds the offer and also refuses the call', async () => {
  const check = vi.fn(({ caller }) => caller?.id === 'ann');
  const guard = authorize(check, { hide: true });
  expect(guard.offers({ contract: Ask, ...as('ann') })).toBe(true);
  expect(guard.offers({ contract: Ask, caller: undefined })).toBe(false);
  expect(
    await outcome(
      setUp(guard)
        .mediator.handle(Ask, () => 1)
        .request(Ask, 0, as('bob')),
    ),
  ).toBe('forbidden');
  expect(check).toHaveBeenLastCalledWith({ contract: Ask, ...as('bob') });
  expect(authorize(check).offers).toBeUndefined();
});

it('with hide, says that an async check is a mistake', () => {
  expect(() => authorize(async () => true, { hide: true }).offers({ contract: Ask })).toThrow(/synchronous/);
});
