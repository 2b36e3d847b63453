// SQL that the store and the history share. Both keep text quoted as JSON, because PostgreSQL refuses a NUL
// and drivers replace half a surrogate pair.

/** The database's time in milliseconds since 1970. It is the same throughout a statement. */
export const NOW = 'floor(extract(epoch FROM statement_timestamp()) * 1000)::bigint';

/** The SHA-256 of a parameter. Keys are indexed by it, because an index entry holds only about 2,700 bytes. */
export function sha256(parameter: string): string {
  return `sha256(convert_to(${parameter}::text, 'UTF8'))`;
}

/**
 * One statement that runs `definitions` unless `table` exists, so a role that may not create tables can use
 * those made for it. It takes a lock, since `IF NOT EXISTS` alone fails when two processes race.
 */
export function createOnce(table: string, definitions: string): string {
  return `DO $$ BEGIN
    IF to_regclass('${table}') IS NULL THEN
      PERFORM pg_advisory_xact_lock(hashtext('${table}'));
      ${definitions}
    END IF;
  END $$`;
}
