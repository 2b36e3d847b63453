import type { Store } from 'tool-mediator/middleware';
import { beforeAll, expect, it } from 'vitest';
import { decode, encode } from '../../src/stores/codec.js';

const LONG_MS = 600_000;

/** What every store must do. `open` gives the store and the way to clean up. */
export function behavesAsStore(open) {
  let store: Store;
  beforeAll(async () => {
    const opened = await open();
    store = opened.store;
    return opened.close;
  });
  const expired = (key) => expect.poll(() => store.get(key), { timeout: 30_000 }).toBeUndefined();
  const race = (work) => Promise.all(Array.from({ length: 50 }, (_, index) => work(index)));

  it('sets, replaces and deletes', async () => {
    expect(await store.get('a')).toBeUndefined();
    await store.set('a', '1');
    await store.set('a', '2', LONG_MS);
    expect(await store.get('a')).toBe('2');
    await store.delete('a');
    await store.delete('a');
    expect(await store.get('a')).toBeUndefined();
  });

  it.each(['', '007', "'; DROP TABLE x; --", 'a\r\nb\0c', '\ufeff😀 é'])(
    'keeps %j as it is, in a key and a value',
    async (text) => {
      await store.set(`text:${text}`, text);
      expect(await store.get(`text:${text}`)).toBe(text);
      expect(await store.add(`text:${text}`, 'other')).toBe(false);
      expect(await store.swap(`text:${text}`, text, 'swapped')).toBe(true);
    },
  );

  it('gives dates and bigints back as they went in', async () => {
    const value = {
      at: new Date(5),
      total: 2n ** 70n,
      tags: new Set(['\ud800']),
      long: 'x'.repeat(1_000_000),
    };
    await store.set('rich', encode(value));
    expect(decode(await store.get('rich'))).toEqual(value);
  });

  it('lets one of many racing adds win, and one of many swaps', async () => {
    const added = await race((index) => store.add('race', `add ${index}`, LONG_MS));
    expect(added.filter(Boolean)).toHaveLength(1);
    const swapped = await race((index) => store.swap('race', `add ${added.indexOf(true)}`, `swap ${index}`));
    expect(swapped.filter(Boolean)).toHaveLength(1);
    expect(await store.get('race')).toBe(`swap ${swapped.indexOf(true)}`);
  });

  it('swaps out only what is expected', async () => {
    expect(await store.swap('s', '', 'new')).toBe(false);
    await store.set('s', 'mine');
    expect(await store.swap('s', 'theirs', undefined)).toBe(false);
    expect(await store.swap('s', 'mine', undefined)).toBe(true);
    expect(await store.get('s')).toBeUndefined();
  });

  it('expires entries, but none written without a ttl', async () => {
    await store.add('kept', 'v');
    await store.set('reset', 'v', 50);
    await store.set('reset', 'v');
    await store.set('swapped', 'v');
    await store.swap('swapped', 'v', 'v', 60);
    await store.add('added', 'v', 60);
    await store.set('set', 'v', 60);
    await Promise.all(['swapped', 'added', 'set'].map(expired));
    expect(await store.swap('set', 'v', 'w')).toBe(false);
    expect(await store.add('added', 'w')).toBe(true);
    expect([await store.get('kept'), await store.get('reset')]).toEqual(['v', 'v']);
  });

  it('counts racing increments exactly, within the first one’s ttl', async () => {
    const counters = await race(() => store.increment('n', LONG_MS));
    expect(counters.map(({ count }) => count).sort((a, b) => a - b)).toEqual(
      counters.map((_, index) => index + 1),
    );
    const { remainingMs } = await store.increment('n', LONG_MS * 10);
    expect(remainingMs).toBeGreaterThan(LONG_MS / 2);
    expect(remainingMs).toBeLessThanOrEqual(LONG_MS);
  });

  it('starts an expired counter again', async () => {
    await store.increment('short', 20);
    await expired('short');
    expect((await store.increment('short', LONG_MS)).count).toBe(1);
    expect((await store.increment('short', LONG_MS)).count).toBe(2);
  });
}
