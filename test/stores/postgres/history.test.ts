import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { PGlite } from '@electric-sql/pglite';
import { postgresHistory, postgresStore } from 'tool-mediator/postgres';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { lacksPostgres, openPool, type PostgresServer, startPostgres } from '../../support/postgres.js';
import { ann, behavesAsHistory, turn } from '../history-conformance.js';
import { expectOneTurnAtATime } from '../lease-race.js';

const PATIENT = { timeoutMs: 30_000 };

describe('on PGlite', () => {
  let database: PGlite;
  beforeAll(async () => {
    database = await PGlite.create();
    return () => database.close();
  });

  behavesAsHistory(async () => {
    await database.exec('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
    return postgresHistory(database, PATIENT);
  });
});

describe.skipIf(lacksPostgres("the PostgreSQL history's tests on a real server"))('on a real server', () => {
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

  behavesAsHistory(async () => postgresHistory(await connect(), PATIENT));

  test('4 processes take one turn at a time, and the lease of a killed one frees itself', async () => {
    const url = await server.newSchema();
    await expectOneTurnAtATime(url, async () => postgresHistory(await connect(url), PATIENT));
  });

  test('ten connections create the tables at once, and none fails', async () => {
    const pool = await connect();
    const failures = [];
    const query = (text, values) => pool.query(text, values).catch((error) => failures.push(error));
    for (let round = 0; round < 5; round++) {
      for (const open of [postgresHistory, postgresStore])
        await Promise.all(Array.from({ length: 10 }, () => open({ query }, PATIENT)));
      await pool.query('DROP TABLE tool_mediator_history_v1, tool_mediator_leases_v1, tool_mediator_v1');
    }
    expect(failures).toEqual([]);
  });

  test('takes long ids, and any text as data', async () => {
    const history = await postgresHistory(await connect());
    const long = `${randomBytes(50_000).toString('hex')}\0\ud800`;
    const caller = { id: long, tenant: long };
    const saved = turn(long, 1, { text: long, data: long });
    expect([await history.lease(caller, long, long, 1_000), await history.save(caller, saved)]).toEqual([
      true,
      true,
    ]);
    expect(await history.search(caller, { text: long.slice(500, 700), limit: 5 })).toEqual([saved]);
    expect(await history.list(caller)).toEqual([{ id: long, at: saved.at }]);
  });

  test('keeps no lease that is expired, released or deleted', async () => {
    const pool = await connect();
    const history = await postgresHistory(pool);
    for (const id of ['released', 'deleted']) await history.lease(ann, id, 'one', 600_000);
    await history.lease(ann, 'expired', 'one', 1);
    await history.lease(ann, 'released', 'one', 0);
    await history.delete(ann, 'deleted');
    await setTimeout(20);
    for (let renewal = 0; renewal < 100; renewal++) await history.lease(ann, 'held', 'two', 600_000);
    expect((await pool.query('SELECT holder FROM tool_mediator_leases_v1')).rows).toEqual([
      { holder: '"two"' },
    ]);
  });

  test('opens and searches a version-1 table', async () => {
    const pool = await connect();
    await pool.query(`
      CREATE TABLE tool_mediator_history_v1 (
        id bytea NOT NULL, owner_id bytea NOT NULL, owner text NOT NULL, conversation text NOT NULL,
        number integer NOT NULL, revision integer NOT NULL, at bigint NOT NULL,
        folded text NOT NULL, text text NOT NULL, data text NOT NULL, tokens integer[] NOT NULL,
        serial bigint GENERATED ALWAYS AS IDENTITY, PRIMARY KEY (id, number)
      );
      INSERT INTO tool_mediator_history_v1 VALUES (sha256('[null,"ann"]"chat"'), sha256('[null,"ann"]'),
        '[null,"ann"]', '"chat"', 1, 1, 1000, 'cafe 天気', '"Café 天気"', '"{}"', '{1733258409,2020886013,1077778305,743047044,1255362665,311471510}');`);
    const history = await postgresHistory(pool);
    const stored = [turn('chat', 1, { text: 'Café 天気' })];
    expect(await history.read(ann, 'chat')).toEqual(stored);
    expect(await history.search(ann, { text: 'cafe 天気', limit: 5 })).toEqual(stored);
  });
});
