// The index behind history search. A trigger adds a row to ENTRIES for each saved turn, even when an earlier
// release saves it. A background task then adds the turn's tokens to INDEX, and drops those of the entries in
// REMOVED. Every search also checks the entries that are not indexed yet, so its results are always complete.
import { indexTokensOf, MAX_CANDIDATES } from '../search-index.js';
import type { SqliteConnection } from './connection.js';

const TURNS_PER_BATCH = 100;
/** The pause before each batch, in which other processes can take the write lock. */
const PAUSE_MS = 100;

const TURNS = 'tool_mediator_history_v1';
const INDEX = 'tool_mediator_search_v1';
const ENTRIES = `${INDEX}_entries`;
const REMOVED = `${INDEX}_removed`;

// A changed turn gets a new entry, and no id is used twice, so an id always stands for the same text.
// The triggers write to plain tables only, so that any build of SQLite can still delete turns.
const addEntry = `INSERT INTO ${ENTRIES} (owner, conversation, number)
  VALUES (new.owner, new.conversation, new.number);`;
const removeEntry = (row: 'old' | 'new'): string => `DELETE FROM ${ENTRIES}
  WHERE owner = ${row}.owner AND conversation = ${row}.conversation AND number = ${row}.number;`;
const SET_UP = [
  `CREATE VIRTUAL TABLE IF NOT EXISTS ${INDEX} USING fts5 (
    tokens, content = '', contentless_delete = 1, detail = none, tokenize = ascii
  )`,
  `CREATE TABLE IF NOT EXISTS ${ENTRIES} (
    id INTEGER PRIMARY KEY AUTOINCREMENT, owner TEXT NOT NULL, conversation TEXT NOT NULL, number INTEGER NOT NULL,
    is_indexed INTEGER NOT NULL DEFAULT 0, UNIQUE (owner, conversation, number)
  )`,
  `CREATE INDEX IF NOT EXISTS ${INDEX}_waiting ON ${ENTRIES} (owner) WHERE NOT is_indexed`,
  `CREATE TABLE IF NOT EXISTS ${REMOVED} (id INTEGER PRIMARY KEY)`,
  `CREATE TRIGGER IF NOT EXISTS ${INDEX}_on_insert AFTER INSERT ON ${TURNS}
    BEGIN ${removeEntry('new')} ${addEntry} END`,
  `CREATE TRIGGER IF NOT EXISTS ${INDEX}_on_update AFTER UPDATE ON ${TURNS}
    BEGIN ${removeEntry('old')} ${addEntry} END`,
  `CREATE TRIGGER IF NOT EXISTS ${INDEX}_on_delete AFTER DELETE ON ${TURNS} BEGIN ${removeEntry('old')} END`,
  `CREATE TRIGGER IF NOT EXISTS ${INDEX}_on_remove AFTER DELETE ON ${ENTRIES} WHEN old.is_indexed
    BEGIN INSERT INTO ${REMOVED} VALUES (old.id); END`,
  `INSERT INTO ${ENTRIES} (owner, conversation, number) SELECT owner, conversation, number FROM ${TURNS}
    WHERE NOT EXISTS (SELECT 1 FROM ${ENTRIES} WHERE (owner, conversation, number) =
      (${TURNS}.owner, ${TURNS}.conversation, ${TURNS}.number))`,
];
const IS_SET_UP = `SELECT 1 FROM sqlite_schema WHERE name = '${INDEX}_on_insert'`;

const READ_PENDING = `SELECT id, owner, folded FROM ${ENTRIES} CROSS JOIN ${TURNS} USING (owner, conversation, number)
  WHERE NOT is_indexed LIMIT ${TURNS_PER_BATCH}`;
// `:batch` maps ids to tokens. Since it was read, another process may have indexed or removed some of them.
const ADD_TOKENS = `INSERT INTO ${INDEX} (rowid, tokens)
  SELECT entry.id, value FROM json_each(:batch) CROSS JOIN ${ENTRIES} AS entry ON entry.id = CAST(key AS INTEGER)
  WHERE NOT is_indexed`;
const MARK_INDEXED = `UPDATE ${ENTRIES} SET is_indexed = 1
  WHERE id IN (SELECT CAST(key AS INTEGER) FROM json_each(:batch))`;
const SOME_REMOVED = `SELECT id FROM ${REMOVED} ORDER BY id LIMIT ${TURNS_PER_BATCH}`;
const DROP_REMOVED = [
  `DELETE FROM ${INDEX} WHERE rowid IN (${SOME_REMOVED})`,
  `DELETE FROM ${REMOVED} WHERE id IN (${SOME_REMOVED})`,
];

const CANDIDATES = `SELECT count(*) AS count, json_group_array(json_array(conversation, number)) AS keys FROM (
  SELECT conversation, number FROM ${ENTRIES} INDEXED BY ${INDEX}_waiting WHERE owner = :owner AND NOT is_indexed
  UNION ALL
  SELECT conversation, number FROM ${INDEX}(:query) AS found CROSS JOIN ${ENTRIES} ON id = found.rowid
  WHERE owner = :owner
  LIMIT ${MAX_CANDIDATES}
)`;

/** Finds the few turns that a search has to check. */
export class SearchIndex {
  readonly #database: SqliteConnection;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isClosed = false;

  private constructor(database: SqliteConnection) {
    this.#database = database;
  }

  /** Adds the index to a file that has none, and starts to index the turns that are pending. */
  static async open(database: SqliteConnection): Promise<SearchIndex> {
    if ((await database.run(IS_SET_UP, {})).rows.length === 0) await database.transaction(SET_UP);
    const index = new SearchIndex(database);
    index.updateSoon();
    return index;
  }

  /** The turns that may have all `tokens`, as JSON pairs of conversation and number. `undefined` if too many. */
  async candidates(owner: string, tokens: readonly number[]): Promise<string | undefined> {
    const [row] = (await this.#database.run(CANDIDATES, { owner, query: tokens.join(' ') })).rows;
    if (Number(row?.count) < MAX_CANDIDATES) return String(row?.keys);
    // They may be another process's turns, which nobody has indexed yet.
    this.updateSoon();
    return undefined;
  }

  /** Schedules the next batch of indexing. Its timer does not keep the process alive. */
  updateSoon(): void {
    if (this.#isClosed) return;
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      // After a failure the entries are still pending, and the next save tries again.
      this.#update().catch(() => {});
    }, PAUSE_MS).unref();
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  async #update(): Promise<void> {
    const { run, transaction } = this.#database;
    const { rows: pending } = await run(READ_PENDING, {});
    const { rows: removed } = await run(SOME_REMOVED, {});
    if (pending.length === 0 && removed.length === 0) return;

    const tokensById = pending.map(({ id, owner, folded }) => [
      id,
      indexTokensOf(String(owner), String(folded)).join(' '),
    ]);
    const args = { batch: JSON.stringify(Object.fromEntries(tokensById)) };
    await transaction([...DROP_REMOVED, { sql: ADD_TOKENS, args }, { sql: MARK_INDEXED, args }]);
    this.updateSoon();
  }
}
