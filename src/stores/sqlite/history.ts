import type { Row } from '@libsql/client';
import { fold, type History, ownerOf, type StoredTurn } from '../history.js';
import { queryTokensOf } from '../search-index.js';
import { searchTermsOf } from '../search-terms.js';
import { openSqlite, type SqliteOptions } from './connection.js';
import { SearchIndex } from './search-index.js';

// A table's name carries the version of its layout. `conversation`, `text` and `holder` are quoted as JSON,
// because the driver cuts text at a NUL.
const SET_UP = `
  PRAGMA journal_mode = WAL;
  CREATE TABLE IF NOT EXISTS tool_mediator_history_v1 (
    owner TEXT NOT NULL, conversation TEXT NOT NULL, number INTEGER NOT NULL, revision INTEGER NOT NULL,
    at INTEGER NOT NULL, folded TEXT NOT NULL, text TEXT NOT NULL, data TEXT NOT NULL,
    PRIMARY KEY (owner, conversation, number)
  );
  CREATE INDEX IF NOT EXISTS tool_mediator_history_v1_at ON tool_mediator_history_v1 (owner, at);
  CREATE TABLE IF NOT EXISTS tool_mediator_leases_v1 (
    owner TEXT NOT NULL, conversation TEXT NOT NULL, holder TEXT NOT NULL, expires_at INTEGER NOT NULL,
    PRIMARY KEY (owner, conversation)
  );
  CREATE INDEX IF NOT EXISTS tool_mediator_leases_v1_expiry ON tool_mediator_leases_v1 (expires_at);`;

const ONE_CONVERSATION = 'owner = :owner AND conversation = :conversation';
const INSERT = `INSERT INTO tool_mediator_history_v1
  VALUES (:owner, :conversation, :number, :revision, :at, :folded, :text, :data) ON CONFLICT DO NOTHING`;
const UPDATE = `UPDATE tool_mediator_history_v1
  SET revision = :revision, at = :at, folded = :folded, text = :text, data = :data
  WHERE ${ONE_CONVERSATION} AND number = :number AND revision = :revision - 1`;
const READ = `SELECT * FROM tool_mediator_history_v1 WHERE ${ONE_CONVERSATION} ORDER BY number DESC LIMIT :limit`;
const LIST = `SELECT conversation, max(at) AS latest FROM tool_mediator_history_v1 WHERE owner = :owner
  GROUP BY conversation ORDER BY latest DESC, max(rowid) DESC`;
const DELETE = `DELETE FROM tool_mediator_history_v1 WHERE ${ONE_CONVERSATION}`;

// The rule of `indexOfTerm`, in SQL: a turn matches if there is no term that it lacks. The test of `root` is only
// a shortcut. `source` gives the rows to check.
const newestMatches = (source: string): string => `WITH terms AS MATERIALIZED (
    SELECT value ->> 'word' AS word, value ->> 'root' AS root, value -> 'forms' AS forms FROM json_each(:terms)
  )
  SELECT turn.* FROM ${source}
  WHERE owner = :owner AND at >= :since AND at < :before AND folded != '' AND NOT EXISTS (
    SELECT 1 FROM terms WHERE instr(folded, root) = 0 OR (instr(folded, word) = 0 AND NOT EXISTS (
      SELECT 1 FROM json_each(forms) AS form WHERE ' ' || folded || ' ' GLOB '*[^a-z]' || form.value || '[^a-z]*'
    ))
  )
  ORDER BY at DESC, turn.rowid DESC LIMIT :limit`;
const SEARCH_ALL = newestMatches('tool_mediator_history_v1 AS turn');
const SEARCH_CANDIDATES =
  newestMatches(`json_each(:candidates) AS pair CROSS JOIN tool_mediator_history_v1 AS turn
  ON conversation = pair.value ->> 0 AND number = pair.value ->> 1`);

const NOW = "CAST(unixepoch('subsec') * 1000 AS INTEGER)";
const LEASE = `INSERT INTO tool_mediator_leases_v1 VALUES (:owner, :conversation, :holder, ${NOW} + :ttlMs)
  ON CONFLICT DO UPDATE SET holder = excluded.holder, expires_at = excluded.expires_at
  WHERE holder = excluded.holder OR expires_at <= ${NOW}`;
const SWEEP_LEASES = `DELETE FROM tool_mediator_leases_v1 WHERE expires_at <= ${NOW}`;
const DELETE_LEASE = `DELETE FROM tool_mediator_leases_v1 WHERE ${ONE_CONVERSATION}`;

/** A history of conversations in a SQLite file. It survives a restart, and may share a store's file. */
export async function sqliteHistory(options: SqliteOptions): Promise<History & { close(): Promise<void> }> {
  const database = await openSqlite('sqliteHistory', options, SET_UP);
  const { run, transaction } = database;
  const index = await SearchIndex.open(database).catch(async (error) => {
    await database.close();
    throw error;
  });
  const json = JSON.stringify;
  return {
    async save(caller, { conversation, number, revision, at, text, data }) {
      const { rowsAffected } = await run(revision === 1 ? INSERT : UPDATE, {
        owner: ownerOf(caller),
        conversation: json(conversation),
        number,
        revision,
        at: at.getTime(),
        folded: fold(text),
        text: json(text),
        data,
      });
      index.updateSoon();
      return rowsAffected > 0;
    },
    async read(caller, conversation, maxTurns = Infinity) {
      const limit = Math.min(maxTurns, Number.MAX_SAFE_INTEGER);
      const { rows } = await run(READ, { owner: ownerOf(caller), conversation: json(conversation), limit });
      return rows.map(toTurn).reverse();
    },
    async search(caller, { text, since, before, limit }) {
      const owner = ownerOf(caller);
      const terms = searchTermsOf(text);
      const tokens = queryTokensOf(owner, terms);
      const candidates = tokens && (await index.candidates(owner, tokens));
      const { rows } = await run(candidates ? SEARCH_CANDIDATES : SEARCH_ALL, {
        owner,
        terms: json(terms),
        ...(candidates && { candidates }),
        since: since?.getTime() ?? Number.MIN_SAFE_INTEGER,
        before: before?.getTime() ?? Number.MAX_SAFE_INTEGER,
        limit,
      });
      return rows.map(toTurn);
    },
    async list(caller) {
      const { rows } = await run(LIST, { owner: ownerOf(caller) });
      return rows.map((row) => ({
        id: JSON.parse(String(row.conversation)),
        at: new Date(Number(row.latest)),
      }));
    },
    async delete(caller, conversation) {
      const args = { owner: ownerOf(caller), conversation: json(conversation) };
      await transaction([DELETE, DELETE_LEASE].map((sql) => ({ sql, args })));
      index.updateSoon();
    },
    async lease(caller, conversation, holder, ttlMs) {
      const args = { owner: ownerOf(caller), conversation: json(conversation), holder: json(holder), ttlMs };
      // A lease of 0 ms has expired at once, so the sweep removes it.
      const [leased] = await transaction([{ sql: LEASE, args }, SWEEP_LEASES]);
      return leased?.rowsAffected === 1;
    },
    close() {
      index.close();
      return database.close();
    },
  };
}

function toTurn(row: Row): StoredTurn {
  return {
    conversation: JSON.parse(String(row.conversation)),
    number: Number(row.number),
    revision: Number(row.revision),
    at: new Date(Number(row.at)),
    text: JSON.parse(String(row.text)),
    data: String(row.data),
  };
}
