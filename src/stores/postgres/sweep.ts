import type { Run } from './connection.js';
import { NOW } from './sql.js';

const WRITES_PER_SWEEP = 100;

/**
 * A `run` for writes to a table with `id` and `expires_at`, which now and then deletes expired rows as well.
 * The first write does, so that processes which live for one request sweep too.
 */
export function withSweeping(run: Run, table: string): Run {
  const sweep = `DELETE FROM ${table} WHERE id = ANY (ARRAY(
    SELECT id FROM ${table} WHERE expires_at <= ${NOW}
    ORDER BY expires_at LIMIT ${WRITES_PER_SWEEP * 10} FOR UPDATE SKIP LOCKED
  ))`;
  let writes = 0;

  return async <Row>(sql: string, values: unknown[], queue?: string) => {
    const rows = await run<Row>(sql, values, queue);
    // What a failed sweep leaves, the next one takes. It must not fail a write that has succeeded.
    if (writes++ % WRITES_PER_SWEEP === 0) await run(sweep, []).catch(() => {});
    return rows;
  };
}
