import type { Store } from '../store.js';
import { openPostgres, type PostgresClient, type PostgresOptions } from './connection.js';
import { createOnce, NOW, sha256 } from './sql.js';
import { withSweeping } from './sweep.js';

const FOREVER_MS = Number.MAX_SAFE_INTEGER;

// The table's name carries the version of its layout.
const TABLE = 'tool_mediator_v1';
const SET_UP = createOnce(
  TABLE,
  `CREATE TABLE IF NOT EXISTS ${TABLE} (
    id bytea PRIMARY KEY, key text NOT NULL, value text NOT NULL, expires_at bigint NOT NULL
  );
  CREATE INDEX IF NOT EXISTS ${TABLE}_expiry ON ${TABLE} (expires_at);`,
);

// $1 is the key, $2 the value, and $3 the time to live.
const ID = sha256('$1');
const EXPIRY = `${NOW} + $3::bigint`;
const UPSERT = `INSERT INTO ${TABLE} AS stored VALUES (${ID}, $1, $2, ${EXPIRY}) ON CONFLICT (id) DO UPDATE`;
const IS_LIVE = `stored.expires_at > ${NOW}`;
const SET = `${UPSERT} SET value = excluded.value, expires_at = excluded.expires_at`;
const ADD = `${SET} WHERE NOT ${IS_LIVE} RETURNING 1`;
// The time left uses clock_timestamp(), because another process may have created the counter after NOW was read.
const INCREMENT = `${UPSERT} SET
  value = CASE WHEN ${IS_LIVE} THEN '"' || btrim(stored.value, '"')::bigint + 1 || '"' ELSE excluded.value END,
  expires_at = CASE WHEN ${IS_LIVE} THEN stored.expires_at ELSE excluded.expires_at END
  RETURNING value, expires_at - floor(extract(epoch FROM clock_timestamp()) * 1000) AS remaining`;
const GET = `SELECT value FROM ${TABLE} AS stored WHERE id = ${ID} AND ${IS_LIVE}`;
const SWAP = `UPDATE ${TABLE} AS stored SET value = $2, expires_at = ${EXPIRY}
  WHERE id = ${ID} AND ${IS_LIVE} AND value = $4 RETURNING 1`;
const DELETE_IF_EQUAL = `DELETE FROM ${TABLE} AS stored WHERE id = ${ID} AND ${IS_LIVE} AND value = $2 RETURNING 1`;
const DELETE = `DELETE FROM ${TABLE} WHERE id = ${ID}`;

/**
 * A store that many processes share through PostgreSQL, on the application's own client. It creates its table.
 * While the database is down, even at the start, each operation fails with `unavailable`.
 */
export async function postgresStore(client: PostgresClient, options: PostgresOptions = {}): Promise<Store> {
  const run = await openPostgres('postgresStore', client, options, SET_UP);
  const write = withSweeping(run, TABLE);
  const json = JSON.stringify;

  return {
    async get(key) {
      const [row] = await run<{ value: string }>(GET, [json(key)]);
      return row && JSON.parse(row.value);
    },
    set: async (key, value, ttlMs = FOREVER_MS) => void (await write(SET, [json(key), json(value), ttlMs])),
    add: async (key, value, ttlMs = FOREVER_MS) =>
      (await write(ADD, [json(key), json(value), ttlMs], key + value)).length > 0,
    async swap(key, expected, value, ttlMs = FOREVER_MS) {
      // A caller undoes an `add` that timed out with a swap. They share a queue, so that the swap runs second.
      const queue = key + expected;
      const swapping =
        value === undefined
          ? run(DELETE_IF_EQUAL, [json(key), json(expected)], queue)
          : write(SWAP, [json(key), json(value), ttlMs, json(expected)], queue);
      return (await swapping).length > 0;
    },
    delete: async (key) => void (await run(DELETE, [json(key)])),
    async increment(key, ttlMs) {
      const [row] = await write<{ value: string; remaining: string }>(INCREMENT, [
        json(key),
        json('1'),
        ttlMs,
      ]);
      const count = Number(row && JSON.parse(row.value));
      return { count, remainingMs: Math.max(1, Number(row?.remaining)) };
    },
  };
}
