import type { ResultSet } from '@libsql/client';
import type { ClosableStore } from '../store.js';
import { openSqlite, type SqliteOptions } from './connection.js';

const NEVER_EXPIRES = Number.MAX_SAFE_INTEGER;
/** A sweep deletes expired rows. */
const WRITES_PER_SWEEP = 100;

// The table's name carries the version of its layout.
const SET_UP = `
  PRAGMA journal_mode = WAL;
  CREATE TABLE IF NOT EXISTS tool_mediator_v1 (
    key TEXT PRIMARY KEY, value TEXT NOT NULL, expires_at INTEGER NOT NULL
  );
  CREATE INDEX IF NOT EXISTS tool_mediator_v1_expiry ON tool_mediator_v1 (expires_at);`;

// Each operation is one statement, which is what makes it atomic between processes.
const UPSERT = 'INSERT INTO tool_mediator_v1 VALUES (:key, :value, :expiresAt) ON CONFLICT (key) DO UPDATE';
const SET = `${UPSERT} SET value = :value, expires_at = :expiresAt`;
const ADD = `${SET} WHERE expires_at <= :now`;
const INCREMENT = `${UPSERT} SET
  value = IIF(expires_at > :now, CAST(value + 1 AS TEXT), :value),
  expires_at = IIF(expires_at > :now, expires_at, :expiresAt)
  RETURNING value, expires_at`;
const LIVE_KEY = 'key = :key AND expires_at > :now';
// As bytes, because the driver cuts text at a NUL.
const GET = `SELECT CAST(value AS BLOB) AS bytes FROM tool_mediator_v1 WHERE ${LIVE_KEY}`;
const SWAP = `UPDATE tool_mediator_v1 SET value = :value, expires_at = :expiresAt WHERE ${LIVE_KEY} AND value = :expected`;
const DELETE_IF_EQUAL = `DELETE FROM tool_mediator_v1 WHERE ${LIVE_KEY} AND value = :expected`;
const DELETE = 'DELETE FROM tool_mediator_v1 WHERE key = :key';
const SWEEP = `DELETE FROM tool_mediator_v1 WHERE key IN (
  SELECT key FROM tool_mediator_v1 WHERE expires_at <= :now LIMIT ${WRITES_PER_SWEEP * 10}
)`;

/** A store in a SQLite file. It survives a restart, and the processes of one machine can share it. */
export async function sqliteStore(options: SqliteOptions): Promise<ClosableStore> {
  const { run, close } = await openSqlite('sqliteStore', options, SET_UP);
  const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });
  let writes = 0;

  const write = async (
    sql: string,
    args: Record<string, string>,
    ttlMs: number | undefined,
  ): Promise<ResultSet> => {
    if (writes++ % WRITES_PER_SWEEP === 0) await run(SWEEP, { now: Date.now() });
    const now = Date.now();
    return run(sql, { ...args, now, expiresAt: Math.min(now + (ttlMs ?? NEVER_EXPIRES), NEVER_EXPIRES) });
  };

  return {
    async get(key) {
      const [row] = (await run(GET, { key, now: Date.now() })).rows;
      return row && utf8.decode(row.bytes as ArrayBuffer);
    },
    set: async (key, value, ttlMs) => void (await write(SET, { key, value }, ttlMs)),
    add: async (key, value, ttlMs) => (await write(ADD, { key, value }, ttlMs)).rowsAffected > 0,
    async swap(key, expected, value, ttlMs) {
      const swapping =
        value === undefined
          ? run(DELETE_IF_EQUAL, { key, expected, now: Date.now() })
          : write(SWAP, { key, expected, value }, ttlMs);
      return (await swapping).rowsAffected > 0;
    },
    delete: async (key) => void (await run(DELETE, { key })),
    async increment(key, ttlMs) {
      const [row] = (await write(INCREMENT, { key, value: '1' }, ttlMs)).rows;
      return { count: Number(row?.value), remainingMs: Math.max(1, Number(row?.expires_at) - Date.now()) };
    },
    close,
  };
}
