import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from '@libsql/client';
import { sqliteStore } from 'tool-mediator/sqlite';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { expectOneEffectAndOneLimit } from '../race.js';
import { behavesAsStore } from '../store-conformance.js';

const folder = mkdtempSync(join(tmpdir(), 'tool-mediator-'));
const file = (name) => `file:${join(folder, name)}`;
afterAll(() => rmSync(folder, { recursive: true }));

async function open(url, timeoutMs = undefined) {
  const store = await sqliteStore({ url, timeoutMs });
  onTestFinished(store.close);
  return store;
}

function connect(url) {
  const client = createClient({ url });
  onTestFinished(() => client.close());
  return client;
}

describe('conformance', () =>
  behavesAsStore(async () => {
    const store = await sqliteStore({ url: file('conformance.db') });
    return { store, close: store.close };
  }));

it('survives a restart', async () => {
  const before = await open(file('restart.db'));
  await before.add('key', 'value');
  await before.close();
  await expect(before.get('key')).rejects.toMatchObject({ code: 'unavailable' });
  expect(await (await open(file('restart.db'))).get('key')).toBe('value');
});

it('opens a version-1 table, and sweeps out what has expired', async () => {
  const client = connect(file('v1.db'));
  await client.executeMultiple(`
    CREATE TABLE tool_mediator_v1 (key TEXT PRIMARY KEY, value TEXT NOT NULL, expires_at INTEGER NOT NULL);
    INSERT INTO tool_mediator_v1 VALUES ('kept', 'value', 9007199254740991), ('expired', 'value', 1);`);
  const store = await open(file('v1.db'));
  expect(await store.add('kept', 'other')).toBe(false);
  expect((await client.execute('SELECT key, value FROM tool_mediator_v1')).rows).toEqual([
    { key: 'kept', value: 'value' },
  ]);
});

it('fails while another writer holds the file, then recovers', async () => {
  const store = await open(file('busy.db'), 20);
  const other = connect(file('busy.db'));
  const lock = await other.transaction('write');
  await expect(store.set('key', 'value')).rejects.toMatchObject({ code: 'unavailable' });
  await lock.rollback();
  expect(await store.add('key', 'value')).toBe(true);
  expect((await other.execute('SELECT key FROM tool_mediator_v1')).rows).toEqual([{ key: 'key' }]);
});

it('commits a write that was waiting behind one that failed', async () => {
  const store = await open(file('behind.db'), 20);
  const other = connect(file('behind.db'));
  await store.set('first', 'value');
  const lock = await other.transaction('write');
  const failing = store.set('failed', 'value').catch(() => lock.rollback());
  const writes = await Promise.allSettled(Array.from({ length: 20 }, (_, n) => store.set(`key ${n}`, '')));
  await failing;
  const written = writes.filter(({ status }) => status === 'fulfilled');
  expect(written.length).toBeGreaterThan(0);
  expect((await other.execute("SELECT key FROM tool_mediator_v1 WHERE value = ''")).rows).toHaveLength(
    written.length,
  );
});

it('waits to open a new file that another connection is setting up', async () => {
  const other = connect(file('new.db'));
  await other.execute('CREATE TABLE other (id)');
  const lock = await other.transaction('write');
  await expect(open(file('new.db'), 20)).rejects.toThrow('keeps it locked');
  setTimeout(() => lock.rollback(), 50);
  expect(await (await open(file('new.db'), 30_000)).add('key', 'value')).toBe(true);
});

it('says what is wrong with a url', async () => {
  await expect(sqliteStore({ url: 'store.db' })).rejects.toThrow('file:mediator.db');
  await expect(sqliteStore({ url: file('missing/store.db') })).rejects.toThrow('folder must exist');
});

it('gives 4 processes racing 1,000 duplicates one effect, and one exact rate limit', () =>
  expectOneEffectAndOneLimit(file('race.db')));
