import type { Row } from '@libsql/client';
import { fold, type History, ownerOf, type StoredTurn, wordsOf } from '../history.js';
import { openSqlite, type SqliteOptions } from './connection.js';

// The table's name carries the version of its layout. `conversation` and `text` are quoted as JSON,
// because the driver cuts text at a NUL.
const SET_UP = `
  PRAGMA journal_mode = WAL;
  CREATE TABLE IF NOT EXISTS tool_mediator_history_v1 (
    owner TEXT NOT NULL, conversation TEXT NOT NULL, number INTEGER NOT NULL, revision INTEGER NOT NULL,
    at INTEGER NOT NULL, folded TEXT NOT NULL, text TEXT NOT NULL, data TEXT NOT NULL,
    PRIMARY KEY (owner, conversation, number)
  );
  CREATE INDEX IF NOT EXISTS tool_mediator_history_v1_at ON tool_mediator_history_v1 (owner, at);`;

const ONE_CONVERSATION = 'owner = :owner AND conversation = :conversation';
const ADD = `INSERT INTO tool_mediator_history_v1
  VALUES (:owner, :conversation, :number, :revision, :at, :folded, :text, :data) ON CONFLICT DO NOTHING`;
const REVISE = `UPDATE tool_mediator_history_v1
  SET revision = :revision, at = :at, folded = :folded, text = :text, data = :data
  WHERE ${ONE_CONVERSATION} AND number = :number AND revision = :revision - 1`;
const READ = `SELECT * FROM tool_mediator_history_v1 WHERE ${ONE_CONVERSATION} ORDER BY number DESC LIMIT :limit`;
const SEARCH = `SELECT * FROM tool_mediator_history_v1
  WHERE owner = :owner AND at >= :since AND at < :before AND folded != ''
    AND NOT EXISTS (SELECT 1 FROM json_each(:words) WHERE instr(folded, value) = 0)
  ORDER BY at DESC, rowid DESC LIMIT :limit`;
const LIST = `SELECT conversation, max(at) AS latest FROM tool_mediator_history_v1 WHERE owner = :owner
  GROUP BY conversation ORDER BY latest DESC, max(rowid) DESC`;
const DELETE = `DELETE FROM tool_mediator_history_v1 WHERE ${ONE_CONVERSATION}`;

/** A history of conversations in a SQLite file. It survives a restart, and may share a store's file. */
export async function sqliteHistory(options: SqliteOptions): Promise<History & { close(): Promise<void> }> {
  const { run, close } = await openSqlite('sqliteHistory', options, SET_UP);
  const json = JSON.stringify;
  return {
    async save(caller, { conversation, number, revision, at, text, data }) {
      const { rowsAffected } = await run(revision === 1 ? ADD : REVISE, {
        owner: ownerOf(caller),
        conversation: json(conversation),
        number,
        revision,
        at: at.getTime(),
        folded: fold(text),
        text: json(text),
        data,
      });
      return rowsAffected > 0;
    },
    async read(caller, conversation, maxTurns = Infinity) {
      const limit = Math.min(maxTurns, Number.MAX_SAFE_INTEGER);
      const { rows } = await run(READ, { owner: ownerOf(caller), conversation: json(conversation), limit });
      return rows.map(toTurn).reverse();
    },
    async search(caller, { text, since, before, limit }) {
      const { rows } = await run(SEARCH, {
        owner: ownerOf(caller),
        words: json(wordsOf(text)),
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
      await run(DELETE, { owner: ownerOf(caller), conversation: json(conversation) });
    },
    close,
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
