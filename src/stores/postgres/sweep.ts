import type { Run } from './connection.js';
import { NOW } from './sql.js';

const WRITES_PER_SWEEP = 100;

/**
 * Wraps `run` so that some writes also sweep `table`: they delete its expired rows. The first write always does,
 * because a serverless process may never make another. The table needs the columns `id` and `expires_at`.
 */
export function withSweeping(run: Run, table: string): Run {
  const sweep = `DELETE FROM ${table} WHERE id = ANY (ARRAY(
    SELECT id FROM ${table} WHERE expires_at <= ${NOW}
    ORDER BY expires_at LIMIT ${WRITES_PER_SWEEP * 10} FOR UPDATE SKIP LOCKED
  ))`;
  let writes = 0;

  return async <Row>(sql: string, values: unknown[], queue?: string) => {
    const rows = await run<Row>(sql, values, queue);
    // A failed sweep must not fail a write that has succeeded. The next sweep deletes those rows.
    if (writes++ % WRITES_PER_SWEEP === 0) await run(sweep, []).catch(() => {});
    return rows;
  };
}
