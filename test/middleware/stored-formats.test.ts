import { cache, idempotent, memoryStore, offline } from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import { Ask, as, down, fail, outcome, setUp } from './support.js';

/** What version 1 left in a store, to the letter. Later releases must go on reading it. */
const VERSION_1 = {
  'cache-contract:["Ask"]': '1:["g"]',
  'cache:["Ask","acme","ann",7]:[Set("1:[\\"g\\"]")]': '1:[{"value":1,"at":2,"note":-1},"cached",0]',
  'offline:["Ask","acme","ann",7]': '1:[{"value":1,"at":2,"note":-1},"offline",0]',
  'once:["Ask","acme","ann",undefined,"k"]':
    '1:[{"id":1,"input":2,"state":3,"result":4},"a","input:[7]","done","once"]',
};

async function ask(make, version) {
  const store = memoryStore();
  for (const [key, text] of Object.entries(VERSION_1))
    await store.set(key, key.startsWith('cache-') ? text : version + text.slice(1));
  const handler = vi.fn(fail(down()));
  const result = await outcome(
    setUp(make(store)).mediator.handle(Ask, handler).request(Ask, 7, as('ann', 'acme')),
  );
  return { result, runs: handler.mock.calls.length };
}

const caching = (store) => cache({ ttlMs: 1_000, store });
const fallingBack = (store) => offline({ maxAgeMs: Number.MAX_SAFE_INTEGER, store });
const once = (store) => idempotent({ key: () => 'k', store });

it('reads version 1', async () => {
  expect(await ask(caching, 1)).toEqual({ result: 'cached', runs: 0 });
  expect(await ask(fallingBack, 1)).toEqual({ result: 'offline', runs: 1 });
  expect(await ask(once, 1)).toEqual({ result: 'once', runs: 0 });
});

it('takes an unknown version for a miss, except in idempotent, which does not run', async () => {
  expect(await ask(caching, 2)).toEqual({ result: 'unavailable', runs: 1 });
  expect(await ask(fallingBack, 2)).toEqual({ result: 'unavailable', runs: 1 });
  expect(await ask(once, 2)).toMatchObject({
    result: { message: expect.stringContaining('version 2') },
    runs: 0,
  });
});
