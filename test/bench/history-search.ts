// How long history search takes on SQLite and PostgreSQL, beside a scan of the caller's turns.
// Run it with: npx tsx test/bench/history-search.ts [--callers N] [number of turns…]
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { createClient } from '@libsql/client';
import { postgresHistory } from 'tool-mediator/postgres';
import { sqliteHistory } from 'tool-mediator/sqlite';
import { ownerOf } from '../../src/stores/history.js';
import { indexTokensOf } from '../../src/stores/search-index.js';
import { lacksPostgres, openPool, startPostgres } from '../support/postgres.js';

const { values, positionals } = parseArgs({
  options: { callers: { type: 'string', default: '1' } },
  allowPositionals: true,
});
const SIZES = positionals.length > 0 ? positionals.map(Number) : [10_000, 100_000];
/** How many callers the turns are spread over. One is the hardest case: a search covers every turn. */
const CALLERS = Number(values.callers);
const ROWS_PER_INSERT = 1_000;
const WORDS_PER_TURN = 80;
const RUNS = 9;
const OWNER = JSON.stringify([null, 'caller 0']);

let seed = 1;
function random() {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed / 2_147_483_647;
}

// Made-up words, with letters about as frequent as in English, drawn by Zipf's law.
const LETTERS =
  'eeeeeeeeeeeetttttttttaaaaaaaaooooooooiiiiiiinnnnnnnsssssshhhhhhrrrrrrddddllllcccuuummwwffggyyppbvk';
const letter = () => LETTERS[Math.floor(random() * LETTERS.length)];
const vocabulary = Array.from({ length: 20_000 }, () =>
  Array.from({ length: 4 + Math.floor(random() * 6) }, letter).join(''),
);
const word = () => vocabulary[Math.floor(vocabulary.length ** random()) - 1];

/** Only the caller's oldest turn has the rare word, and no turn has the others but the common one. */
const QUERIES = { rare: 'shortbread', absent: 'thermostat', common: vocabulary[0], 'two letters': 'zq' };

function* turnsOf(size, callers) {
  for (let index = 0; index < size; index++) {
    const own = Math.floor(index / callers);
    const text = Array.from({ length: WORDS_PER_TURN }, word).join(' ') + (index ? '' : ` ${QUERIES.rare}`);
    const turn = { conversation: `chat ${Math.floor(own / 20)}`, number: (own % 20) + 1, revision: 1 };
    yield [{ id: `caller ${index % callers}` }, { ...turn, at: new Date(index * 1000), text, data: text }];
  }
}

/** Fills a file that has no index, as an earlier release would, and then opens it. */
async function openSqlite(turns) {
  const folder = mkdtempSync(join(tmpdir(), 'history-search-'));
  const path = join(folder, 'history.db');
  const client = createClient({ url: `file:${path}` });
  await client.executeMultiple(`PRAGMA journal_mode = WAL;
    CREATE TABLE tool_mediator_history_v1 (owner TEXT, conversation TEXT, number INTEGER, revision INTEGER,
      at INTEGER, folded TEXT, text TEXT, data TEXT, PRIMARY KEY (owner, conversation, number));
    CREATE INDEX tool_mediator_history_v1_at ON tool_mediator_history_v1 (owner, at);`);
  const rows = [...turns].map(([{ id }, { conversation, number, at, text }]) => [
    id,
    conversation,
    number,
    +at,
    text,
  ]);
  await client.execute(
    `INSERT INTO tool_mediator_history_v1 SELECT json_array(NULL, value ->> 0), value -> 1, value ->> 2, 1,
      value ->> 3, value ->> 4, value -> 4, value ->> 4 FROM json_each(?)`,
    [JSON.stringify(rows)],
  );
  const megabytes = async () => {
    await client.execute('PRAGMA wal_checkpoint(TRUNCATE)');
    return Math.round(statSync(path).size / 1e6);
  };
  const before = await megabytes();
  const start = performance.now();
  const history = await sqliteHistory({ url: `file:${path}` });
  const openMs = Math.round(performance.now() - start);
  const waiting = 'SELECT 1 FROM tool_mediator_search_v1_entries WHERE NOT is_indexed LIMIT 1';
  while ((await client.execute(waiting)).rows.length > 0) await setTimeout(200);
  const seconds = Math.round((performance.now() - start) / 1000);
  return {
    history,
    note: `opened in ${openMs} ms, indexed in ${seconds} s, ${before} to ${await megabytes()} MB`,
    scan: (text) =>
      client.execute(
        'SELECT * FROM tool_mediator_history_v1 WHERE owner = ? AND instr(folded, ?) ORDER BY at DESC LIMIT 5',
        [OWNER, text],
      ),
    async close() {
      await history.close();
      client.close();
      rmSync(folder, { recursive: true });
    },
  };
}

/** Fills the table in bulk, with the rows that `save` would write, and then builds the index. */
async function fillPostgres(pool, turns) {
  const index = 'tool_mediator_history_v1_tokens';
  const { rows } = await pool.query('SELECT indexdef FROM pg_indexes WHERE indexname = $1', [index]);
  await pool.query(`DROP INDEX ${index}`);
  for (let start = 0; start < turns.length; start += ROWS_PER_INSERT) {
    const batch = turns.slice(start, start + ROWS_PER_INSERT).map(([caller, turn]) => ({
      owner: ownerOf(caller),
      conversation: JSON.stringify(turn.conversation),
      number: turn.number,
      at: turn.at.getTime(),
      text: turn.text,
      tokens: `{${indexTokensOf(ownerOf(caller), turn.text)}}`,
    }));
    await pool.query(
      `INSERT INTO tool_mediator_history_v1
        SELECT sha256((owner || conversation)::bytea), sha256(owner::bytea), owner, conversation, number, 1, at,
          text, to_json(text), to_json(text), tokens::integer[]
        FROM json_to_recordset($1)
          AS turn (owner text, conversation text, number integer, at bigint, text text, tokens text)`,
      [JSON.stringify(batch)],
    );
  }
  await pool.query(`${rows[0].indexdef}; ANALYZE`);
}

async function openPostgres(turns) {
  const server = await startPostgres();
  const pool = openPool(server.url);
  const history = await postgresHistory(pool, { timeoutMs: 60_000 });
  await fillPostgres(pool, [...turns]);
  const { rows } = await pool.query("SELECT pg_total_relation_size('tool_mediator_history_v1') AS bytes");
  return {
    history,
    note: `${Math.round(rows[0].bytes / 1e6)} MB`,
    scan: (text) =>
      pool.query(
        `SELECT text, data FROM tool_mediator_history_v1
          WHERE owner_id = sha256($1) AND strpos(folded, $2) > 0 ORDER BY at DESC LIMIT 5`,
        [OWNER, text],
      ),
    close: () => pool.end().then(server.close),
  };
}

/** By the clock, because PostgreSQL works in another process. The fastest run is the least disturbed by others. */
async function fastestMs(work) {
  const times = [];
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    await work(run);
    times.push(performance.now() - start);
  }
  return Math.min(...times).toFixed(1);
}

const databases = { SQLite: openSqlite, ...(!lacksPostgres('PostgreSQL') && { PostgreSQL: openPostgres }) };
console.log(`Milliseconds, fastest of ${RUNS}. In brackets, a bare scan of the caller’s turns.\n`);
console.log(
  `| Database | Turns | Callers | ${Object.keys(QUERIES).join(' | ')} | save | |\n${'|---'.repeat(9)}|`,
);
for (const size of SIZES) {
  for (const [name, open] of Object.entries(databases)) {
    const { history, note, scan, close } = await open(turnsOf(size, CALLERS));
    const search = (text) => history.search({ id: 'caller 0' }, { text, limit: 5 });
    if ((await search(QUERIES.rare)).length !== 1)
      throw new Error(`${name} did not find the rare word once.`);
    const cells = [];
    for (const text of Object.values(QUERIES))
      cells.push(`${await fastestMs(() => search(text))} (${await fastestMs(() => scan(text))})`);
    const more = [...turnsOf(RUNS, 1)];
    cells.push(await fastestMs((run) => history.save({ id: 'new' }, more[run][1])));
    console.log(`| ${[name, size, CALLERS, ...cells, note].join(' | ')} |`);
    await close();
  }
}
