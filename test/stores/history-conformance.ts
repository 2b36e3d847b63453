import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fold, wordsOf } from '../../src/stores/history.js';
import { MAX_CANDIDATES } from '../../src/stores/search-index.js';

export const ann = { id: 'ann' };
export const turn = (conversation, number, more = {}) => ({
  conversation,
  number,
  revision: 1,
  at: new Date(number * 1000),
  text: `turn ${number}`,
  data: '{}',
  ...more,
});

const LONG_MS = 600_000;

/** What every history must do. `open` gives an empty one, and `indexed` waits until its index is up to date. */
export function behavesAsHistory(open, indexed = async (_history) => {}) {
  test('reads back the latest turns in order, whatever their text', async () => {
    const history = await open();
    const id = "it's\0\ud800";
    const turns = [1, 2, 3].map((number) => turn(id, number, { text: 'a\0b 😀' }));
    for (const each of turns) expect(await history.save(ann, each)).toBe(true);
    expect(await history.read(ann, id)).toEqual(turns);
    expect(await history.read(ann, id, 2)).toEqual(turns.slice(1));
    expect(await history.read(ann, "it's")).toEqual([]);
  });

  test('takes each revision of a turn once, and in order', async () => {
    const history = await open();
    const save = (revision) => history.save(ann, turn('a', 1, { revision }));
    expect(await Promise.all([2, 1, 1, 3, 2, 2].map(save))).toEqual([false, true, false, false, true, false]);
    expect(await history.read(ann, 'a')).toMatchObject([{ revision: 2 }]);
  });

  test('keeps callers and tenants apart', async () => {
    const history = await open();
    await history.save(ann, turn('a', 1));
    for (const other of [undefined, { id: 'bob' }, { id: 'ann', tenant: 'x' }, { id: 'ann', tenant: '' }]) {
      await history.delete(other, 'a');
      const found = [history.read(other, 'a'), history.search(other, { limit: 5 }), history.list(other)];
      expect(await Promise.all(found)).toEqual([[], [], []]);
    }
    expect(await history.read({ ...ann, roles: ['admin'] }, 'a')).toHaveLength(1);
  });

  test('searches by words and time, newest first', async () => {
    const history = await open();
    const texts = ['Un CAFÉ crème', 'cafe\0au lait, 100%', '東京の天気', ''];
    for (const [index, text] of texts.entries())
      await history.save(ann, turn(`c${index}`, index + 1, { text }));
    await indexed(history);
    const find = async (query) =>
      (await history.search(ann, { limit: 9, ...query })).map(({ number }) => number);
    expect(await find({})).toEqual([3, 2, 1]);
    expect(await find({ text: 'Café' })).toEqual([2, 1]);
    expect(await find({ text: ' creme  cafe ' })).toEqual([1]);
    expect(await find({ text: 'lait' })).toEqual([2]);
    expect(await find({ text: '天気' })).toEqual([3]);
    expect(await find({ text: '%' })).toEqual([2]);
    expect(await find({ text: "' OR 1=1 --" })).toEqual([]);
    expect(await find({ since: new Date(2000), before: new Date(3000) })).toEqual([2]);
    expect(await find({ limit: 1 })).toEqual([3]);
  });

  test('finds other English forms of a word, but only as whole words', async () => {
    const history = await open();
    const texts = [
      'Recipe',
      'two recipes.',
      'a city',
      'explicit velocity',
      'cities',
      'do not ship the box',
      'bake',
    ];
    for (const [index, text] of texts.entries()) await history.save(ann, turn('a', index + 1, { text }));
    await indexed(history);
    const find = async (text) => (await history.search(ann, { text, limit: 9 })).map(({ number }) => number);
    expect([await find('recipes'), await find('recipe')]).toEqual([
      [2, 1],
      [2, 1],
    ]);
    expect([await find('Cities'), await find('city')]).toEqual([
      [5, 3],
      [5, 4, 3],
    ]);
    expect([await find('shipped boxes'), await find('baking')]).toEqual([[6], [7]]);
    expect([await find('notes'), await find('noted'), await find('recipes boxes')]).toEqual([[], [], []]);
  });

  test('finds exactly the turns that contain each word, in any script and of any length', async () => {
    const history = await open();
    const unit = fc.constantFrom(...'abÉß東京ไ한😀я1%_*["\\\'  \n\0', '\ud800', '\u0301');
    const texts = fc.sample(fc.string({ unit, minLength: 20, maxLength: 60 }), { seed: 1, numRuns: 40 });
    const turns = texts.map((text, index) => turn('a', index + 1, { text }));
    for (const each of turns) await history.save(ann, each);
    await indexed(history);
    const part = fc
      .tuple(fc.constantFrom(...texts), fc.nat(20), fc.nat(6))
      .map(([text, start, length]) => text.slice(start, start + length));
    const agrees = fc.asyncProperty(fc.array(part, { minLength: 1, maxLength: 2 }), async (parts) => {
      const text = parts.join(' ');
      const expected = turns.filter((each) => wordsOf(text).every((word) => fold(each.text).includes(word)));
      expect(await history.search(ann, { text, limit: 99 })).toEqual(expected.reverse());
    });
    await fc.assert(agrees, { seed: 1 });
  });

  test('searches a turn as it was last saved, and not once it is deleted', async () => {
    const history = await open();
    const count = async (text) => (await history.search(ann, { text, limit: 9 })).length;
    await history.save(ann, turn('a', 1, { text: 'apple' }));
    await indexed(history);
    await history.save(ann, turn('a', 1, { text: 'melon', revision: 2 }));
    expect([await count('apple'), await count('melon')]).toEqual([0, 1]);
    await indexed(history);
    expect([await count('apple'), await count('melon')]).toEqual([0, 1]);
    await history.delete(ann, 'a');
    expect(await count('melon')).toBe(0);
  });

  test('finds the newest turns when more match than an index would list', async () => {
    const history = await open();
    const count = MAX_CANDIDATES + 2;
    for (let number = 1; number <= count; number++) await history.save(ann, turn(`c${number % 50}`, number));
    await indexed(history);
    const find = async (query) =>
      (await history.search(ann, { limit: 2, ...query })).map(({ number }) => number);
    expect(await find({ text: 'turns' })).toEqual([count, count - 1]);
    expect(await find({ text: 'turn', before: new Date(3000) })).toEqual([2, 1]);
    expect(await find({ text: 'turn 777' })).toEqual([777]);
  });

  test('lists and deletes conversations', async () => {
    const history = await open();
    for (const each of [turn('a', 1), turn('b', 2), turn('a', 3)]) await history.save(ann, each);
    expect(await history.list(ann)).toEqual([
      { id: 'a', at: new Date(3000) },
      { id: 'b', at: new Date(2000) },
    ]);
    await history.delete(ann, 'a');
    expect(await history.save(ann, turn('a', 3, { revision: 2 }))).toBe(false);
    expect(await history.list(ann)).toMatchObject([{ id: 'b' }]);
  });

  test('leases a conversation to one holder, who may renew and release it', async () => {
    const history = await open();
    const lease = (holder, ttlMs) => history.lease(ann, 'a', holder, ttlMs);
    expect([await lease('one', LONG_MS), await lease('two', LONG_MS)]).toEqual([true, false]);
    expect([await lease('two', 0), await lease('two', LONG_MS)]).toEqual([false, false]);
    expect([await lease('one', Number.MAX_SAFE_INTEGER), await lease('one', 0)]).toEqual([true, true]);
    expect([await lease('one', 0), await lease('two', LONG_MS)]).toEqual([true, true]);
    expect([await lease('one', LONG_MS), await lease('two\0', LONG_MS)]).toEqual([false, false]);
    expect(await history.list(ann)).toEqual([]);
  });

  test('gives a lease to one of many who race for it, when it is new and when it has expired', async () => {
    const history = await open();
    const race = async (ttlMs) => {
      const holders = Array.from({ length: 20 }, (_, index) => `holder ${index}`);
      const taken = await Promise.all(holders.map((holder) => history.lease(ann, 'a', holder, ttlMs)));
      return holders.filter((_, index) => taken[index]);
    };
    const first = await race(LONG_MS);
    expect(first).toHaveLength(1);
    expect(await history.lease(ann, 'a', first[0], 1)).toBe(true);
    await setTimeout(20);
    expect(await race(LONG_MS)).toHaveLength(1);
  });

  test('counts a lease from its latest renewal', async () => {
    const history = await open();
    await history.lease(ann, 'a', 'one', 30);
    await history.lease(ann, 'a', 'one', LONG_MS);
    await setTimeout(50);
    expect(await history.lease(ann, 'a', 'two', LONG_MS)).toBe(false);
  });

  test('has a lease for each caller and conversation, and deletes it with the conversation', async () => {
    const history = await open();
    await history.lease(ann, 'a', 'one', LONG_MS);
    expect(await history.lease(ann, 'a\0', 'two', LONG_MS)).toBe(true);
    for (const other of [undefined, { id: 'bob' }, { id: 'ann', tenant: 'x' }]) {
      expect(await history.lease(other, 'a', 'two', LONG_MS)).toBe(true);
      await history.delete(other, 'a');
    }
    expect(await history.lease(ann, 'a', 'two', LONG_MS)).toBe(false);
    await history.delete(ann, 'a');
    expect(await history.lease(ann, 'a', 'two', LONG_MS)).toBe(true);
  });
}
