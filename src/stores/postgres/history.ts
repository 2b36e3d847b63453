import { conversationKey, fold, type History, ownerOf, type StoredTurn } from '../history.js';
import { indexTokensOf, MAX_CANDIDATES, queryTokensOf } from '../search-index.js';
import { searchTermsOf, wholeWordPattern } from '../search-terms.js';
import { openPostgres, type PostgresClient, type PostgresOptions } from './connection.js';
import { createOnce, NOW, sha256 } from './sql.js';
import { withSweeping } from './sweep.js';

// A table's name carries the version of its layout. In both, `id` is a hash of the owner and the conversation.
// Every search reads through the GIN index's list of pending entries, so that list is kept short.
const TURNS = 'tool_mediator_history_v1';
const LEASES = 'tool_mediator_leases_v1';
const SET_UP = createOnce(
  TURNS,
  `CREATE TABLE IF NOT EXISTS ${TURNS} (
    id bytea NOT NULL, owner_id bytea NOT NULL, owner text NOT NULL, conversation text NOT NULL,
    number integer NOT NULL, revision integer NOT NULL, at bigint NOT NULL,
    folded text NOT NULL, text text NOT NULL, data text NOT NULL, tokens integer[] NOT NULL,
    serial bigint GENERATED ALWAYS AS IDENTITY,
    PRIMARY KEY (id, number)
  );
  CREATE INDEX IF NOT EXISTS ${TURNS}_at ON ${TURNS} (owner_id, at, serial);
  CREATE INDEX IF NOT EXISTS ${TURNS}_tokens ON ${TURNS} USING gin (tokens) WITH (gin_pending_list_limit = 512);
  CREATE TABLE IF NOT EXISTS ${LEASES} (id bytea PRIMARY KEY, holder text NOT NULL, expires_at bigint NOT NULL);
  CREATE INDEX IF NOT EXISTS ${LEASES}_expiry ON ${LEASES} (expires_at);`,
);

// $1 is always the owner. In a statement about one conversation, $2 is its id.
const OWNER_ID = sha256('$1');
const ID = sha256('$1::text || $2');
const TURN = 'conversation, number, revision, at, text, data';
const INSERT = `INSERT INTO ${TURNS} VALUES (${ID}, ${OWNER_ID}, $1, $2, $3, $4, $5, $6, $7, $8, $9::text::integer[])
  ON CONFLICT DO NOTHING RETURNING 1`;
const UPDATE = `UPDATE ${TURNS}
  SET revision = $4, at = $5, folded = $6, text = $7, data = $8, tokens = $9::text::integer[]
  WHERE id = ${ID} AND number = $3 AND revision = $4::integer - 1 RETURNING 1`;
const READ = `SELECT ${TURN} FROM ${TURNS} WHERE id = ${ID} ORDER BY number DESC LIMIT $3`;
const LIST = `SELECT conversation, max(at) AS at FROM ${TURNS} WHERE owner_id = ${OWNER_ID}
  GROUP BY conversation ORDER BY max(at) DESC, max(serial) DESC`;
const DELETE = `WITH lease AS (DELETE FROM ${LEASES} WHERE id = ${ID}) DELETE FROM ${TURNS} WHERE id = ${ID}`;

const LEASE = `INSERT INTO ${LEASES} AS held VALUES (${ID}, $3, ${NOW} + $4::bigint)
  ON CONFLICT (id) DO UPDATE SET holder = excluded.holder, expires_at = excluded.expires_at
  WHERE held.holder = excluded.holder OR held.expires_at <= ${NOW} RETURNING 1`;
const RELEASE = `WITH released AS (DELETE FROM ${LEASES} WHERE id = ${ID} AND holder = $3)
  SELECT 1 WHERE NOT EXISTS (SELECT FROM ${LEASES} WHERE id = ${ID} AND holder <> $3 AND expires_at > ${NOW})`;

// The rule of `indexOfTerm`, in SQL. The test of `root` is only a shortcut.
const MATCHES = `owner_id = ${OWNER_ID} AND at >= $2 AND at < $3 AND folded <> '' AND (
  SELECT bool_and(strpos(folded, word) > 0 OR (strpos(folded, root) > 0 AND folded ~ pattern) IS TRUE)
  FROM json_to_recordset($4::text::json) AS term (word text, root text, pattern text)
) IS NOT FALSE`;
const newestMatches = (source: string): string =>
  `SELECT ${TURN}, serial FROM ${source} WHERE ${MATCHES} ORDER BY at DESC, serial DESC LIMIT $5`;
const SCAN = newestMatches(TURNS);
// Only one side of the union runs. The planner cannot choose as well: it takes a word's tokens for independent.
const SEARCH = `WITH candidates AS MATERIALIZED (
    SELECT ${TURN}, serial, owner_id, folded FROM ${TURNS}
    WHERE tokens @> $6::text::integer[] LIMIT ${MAX_CANDIDATES}
  )
  SELECT * FROM (${newestMatches('candidates')}) AS rare WHERE (SELECT count(*) FROM candidates) < ${MAX_CANDIDATES}
  UNION ALL
  SELECT * FROM (${SCAN}) AS common WHERE (SELECT count(*) FROM candidates) = ${MAX_CANDIDATES}
  ORDER BY at DESC, serial DESC`;

/** Drivers give a number as a number, a string or a bigint. */
interface TurnRow extends Record<'number' | 'revision' | 'at', unknown> {
  readonly conversation: string;
  readonly text: string;
  readonly data: string;
}

/**
 * A history of conversations that many processes share through PostgreSQL, on the application's own client. It
 * creates its tables. While the database is down, even at the start, each operation fails with `unavailable`.
 */
export async function postgresHistory(
  client: PostgresClient,
  options: PostgresOptions = {},
): Promise<History> {
  const run = await openPostgres('postgresHistory', client, options, SET_UP);
  const writeLease = withSweeping(run, LEASES);
  const json = JSON.stringify;

  return {
    async save(caller, { conversation, number, revision, at, text, data }) {
      const owner = ownerOf(caller);
      const folded = fold(text);
      const tokens = `{${indexTokensOf(owner, folded)}}`;
      const saved = await run(
        revision === 1 ? INSERT : UPDATE,
        [owner, json(conversation), number, revision, at.getTime(), folded, json(text), json(data), tokens],
        conversationKey(caller, conversation) + number,
      );
      return saved.length > 0;
    },
    async read(caller, conversation, maxTurns = Infinity) {
      const limit = Math.min(maxTurns, Number.MAX_SAFE_INTEGER);
      return (await run<TurnRow>(READ, [ownerOf(caller), json(conversation), limit])).map(toTurn).reverse();
    },
    async search(caller, { text, since, before, limit }) {
      const owner = ownerOf(caller);
      const terms = searchTermsOf(text);
      const tokens = queryTokensOf(owner, terms);
      const values = [
        owner,
        since?.getTime() ?? Number.MIN_SAFE_INTEGER,
        before?.getTime() ?? Number.MAX_SAFE_INTEGER,
        json(
          terms.map(({ word, root, forms }) => ({
            word,
            root,
            pattern: forms[0] && wholeWordPattern(forms),
          })),
        ),
        limit,
      ];
      const searching = tokens
        ? run<TurnRow>(SEARCH, [...values, `{${tokens}}`])
        : run<TurnRow>(SCAN, values);
      return (await searching).map(toTurn);
    },
    async list(caller) {
      const rows = await run<Pick<TurnRow, 'conversation' | 'at'>>(LIST, [ownerOf(caller)]);
      return rows.map(({ conversation, at }) => ({ id: JSON.parse(conversation), at: new Date(Number(at)) }));
    },
    delete: async (caller, conversation) => void (await run(DELETE, [ownerOf(caller), json(conversation)])),
    async lease(caller, conversation, holder, ttlMs) {
      const values = [ownerOf(caller), json(conversation), json(holder)];
      // In order, so that a release does not overtake a renewal.
      const queue = values.join();
      const leasing =
        ttlMs === 0 ? run(RELEASE, values, queue) : writeLease(LEASE, [...values, ttlMs], queue);
      return (await leasing).length > 0;
    },
  };
}

function toTurn(row: TurnRow): StoredTurn {
  return {
    conversation: JSON.parse(row.conversation),
    number: Number(row.number),
    revision: Number(row.revision),
    at: new Date(Number(row.at)),
    text: JSON.parse(row.text),
    data: JSON.parse(row.data),
  };
}
