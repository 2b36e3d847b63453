import { memoryStore } from 'tool-mediator/middleware';
import { expect, it } from 'vitest';
import { behavesAsStore } from '../store-conformance.js';

behavesAsStore(() => ({ store: memoryStore() }));

it.each([{ maxEntries: 2 }, { maxChars: 10 }])(
  'drops the entry used least recently past %o',
  async (limit) => {
    const store = memoryStore(limit);
    await store.set('a', '1234');
    await store.set('b', '1234');
    await store.get('a');
    await store.set('c', '1234');
    expect(await Promise.all(['a', 'b', 'c'].map(store.get))).toEqual(['1234', undefined, '1234']);
  },
);

it('refuses an entry that it could not hold', async () => {
  await expect(memoryStore({ maxChars: 3 }).add('key', 'value')).rejects.toThrow('maxChars');
});

it('tells of an entry that it drops early, and of no other', async () => {
  const dropped = [];
  const store = memoryStore({ maxEntries: 1, onEvict: (key) => dropped.push(key) });
  for (const key of ['a', 'a', 'b']) await store.set(key, '');
  await store.delete('b');
  expect(dropped).toEqual(['a']);
});
