import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { PGlite } from '@electric-sql/pglite';
import pg from 'pg';
import { postgresStore } from 'tool-mediator/postgres';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { lacksPostgres, openPool, type PostgresServer, startPostgres } from '../../support/postgres.js';
import { expectOneEffectAndOneLimit } from '../race.js';
import { behavesAsStore } from '../store-conformance.js';

const UNAVAILABLE = { code: 'unavailable' };

it('needs a client, and does not echo a URL given in its place', async () => {
  await expect(postgresStore({ url: 'postgres://localhost' })).rejects.toThrow('a client with query()');
  await expect(postgresStore('postgres://ann:secret@localhost')).rejects.not.toThrow('secret');
  await expect(postgresStore({ query() {} }, { timeout: 5 })).rejects.toThrow('timeoutMs');
});

describe('on PGlite', () =>
  behavesAsStore(async () => {
    const database = await PGlite.create();
    return { store: await postgresStore(database, { timeoutMs: 30_000 }), close: () => database.close() };
  }));

describe.skipIf(lacksPostgres("the PostgreSQL store's tests on a real server"))('on a real server', () => {
  let server: PostgresServer;
  beforeAll(async () => {
    server = await startPostgres();
    return server.close;
  });

  async function connect(url = undefined) {
    const pool = openPool(url ?? (await server.newSchema()));
    onTestFinished(() => pool.end());
    return pool;
  }
  const recovered = (store) => vi.waitFor(() => store.get('any'), { timeout: 30_000 });

  describe('with a pool', () =>
    behavesAsStore(async () => {
      const pool = openPool(await server.newSchema());
      return { store: await postgresStore(pool, { timeoutMs: 30_000 }), close: () => pool.end() };
    }));

  describe('with one connection that gives bare rows', () =>
    behavesAsStore(async () => {
      const client = new pg.Client(await server.newSchema());
      await client.connect();
      const query = async (text, values) => (await client.query(text, values)).rows;
      return { store: await postgresStore({ query }, { timeoutMs: 30_000 }), close: () => client.end() };
    }));

  it('gives 4 processes racing 1,000 duplicates one effect, and one exact rate limit', async () =>
    expectOneEffectAndOneLimit(await server.newSchema()));

  it('keeps long keys and halves of surrogate pairs apart', async () => {
    const store = await postgresStore(await connect());
    const long = randomBytes(50_000).toString('hex');
    const texts = [`${long}a`, `${long}b`, '\ud800', '\udc00', '\ufffd', '\\ud800'];
    for (const text of texts) expect(await store.add(text, text)).toBe(true);
    expect(await Promise.all(texts.map(store.get))).toEqual(texts);
  });

  it('opens a version-1 table, and sweeps out what has expired', async () => {
    const pool = await connect();
    await pool.query(`
      CREATE TABLE tool_mediator_v1 (
        id bytea PRIMARY KEY, key text NOT NULL, value text NOT NULL, expires_at bigint NOT NULL
      );
      INSERT INTO tool_mediator_v1 VALUES
        (sha256('"kept"'), '"kept"', '"41"', 9007199254740991), (sha256('"expired"'), '"expired"', '"1"', 1);`);
    expect((await (await postgresStore(pool)).increment('kept', 1)).count).toBe(42);
    expect((await pool.query('SELECT key FROM tool_mediator_v1')).rows).toEqual([{ key: '"kept"' }]);
  });

  it('says at once what is wrong with a role or a database, and needs no CREATE once set up', async () => {
    const admin = await connect(server.url);
    const open = async (url) => postgresStore(await connect(url));
    await expect(open(server.url.replace('postgres@', 'unknown@'))).rejects.toThrow('user name or password');
    await expect(open(`${server.url}_missing`)).rejects.toThrow('database does not exist');

    await admin.query('CREATE ROLE limited LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC');
    const limited = server.url.replace('postgres@', 'limited@');
    await expect(open(limited)).rejects.toThrow('may not create tables');
    await postgresStore(admin);
    onTestFinished(() => admin.query('DROP TABLE tool_mediator_v1'));
    await admin.query('GRANT SELECT, INSERT, UPDATE, DELETE ON tool_mediator_v1 TO limited');
    expect(await (await open(limited)).add('key', 'value')).toBe(true);
  });

  it('fails while the server is stopped, even at the start, and then recovers', async () => {
    const [pool, otherPool] = [await connect(), await connect()];
    const early = await postgresStore(pool);
    await early.set('key', 'kept');
    await server.stop();
    const late = await postgresStore(otherPool);
    await expect(early.get('key')).rejects.toMatchObject(UNAVAILABLE);
    await expect(late.set('key', 'refused')).rejects.toMatchObject({
      ...UNAVAILABLE,
      cause: { code: 'ECONNREFUSED' },
    });
    await server.start();
    await Promise.all([early, late].map(recovered));
    expect([await early.get('key'), await late.get('key')]).toEqual(['kept', undefined]);
  });

  it('does not hang on a server that has stopped answering, nor send later what waited for set-up', async () => {
    const [pool, otherPool] = [await connect(), await connect()];
    const early = await postgresStore(pool, { timeoutMs: 500 });
    await recovered(early);
    const thaw = await server.freeze();
    await expect(early.get('key')).rejects.toMatchObject(UNAVAILABLE);
    const late = await postgresStore(otherPool, { timeoutMs: 500 });
    await expect(late.set('key', 'refused')).rejects.toMatchObject(UNAVAILABLE);
    thaw();
    await Promise.all([early, late].map(recovered));
    expect(await late.get('key')).toBeUndefined();
  });

  it('gets past a statement that never ends', async () => {
    const pool = await connect();
    let isLost = false;
    const query = (text, values) => (isLost ? new Promise(() => {}) : pool.query(text, values));
    const store = await postgresStore({ query }, { timeoutMs: 200 });
    await recovered(store);
    isLost = true;
    await expect(store.add('key', 'claim')).rejects.toMatchObject(UNAVAILABLE);
    isLost = false;
    await vi.waitFor(() => store.add('key', 'claim'), { timeout: 30_000 });
    expect(await store.get('key')).toBe('claim');
  });

  it('lets a swap take back an add that timed out and arrives late', async () => {
    const pool = await connect();
    let delay = Promise.resolve();
    const store = await postgresStore(
      { query: (text, values) => delay.then(() => pool.query(text, values)) },
      { timeoutMs: 1_000 },
    );
    await recovered(store);
    let arrive: () => void;
    delay = new Promise((resolve) => {
      arrive = resolve;
    });
    await expect(store.add('key', 'claim')).rejects.toMatchObject(UNAVAILABLE);
    delay = Promise.resolve();
    const takingBack = store.swap('key', 'claim', undefined);
    await setTimeout(30);
    arrive();
    expect([await takingBack, await store.get('key')]).toEqual([true, undefined]);
  });
});
