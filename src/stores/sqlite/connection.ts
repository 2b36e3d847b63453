import type { Client, InArgs, InStatement, ResultSet } from '@libsql/client';
import { MediatorError } from '../../core/contracts/errors.js';
import { loadPeer } from '../../core/setup/load-peer.js';
import { checkOptions, DELAY } from '../../core/setup/option-rules.js';

/** Which SQLite file to use. */
export interface SqliteOptions {
  /** The database file, such as `file:mediator.db`. It is made if it does not exist. */
  readonly url: string;
  /** How long to wait for another process's write. Default: 2,000. */
  readonly timeoutMs?: number | undefined;
}

/** A connection that runs one statement at a time. A failure rejects with `unavailable`. */
export interface SqliteConnection {
  run(sql: string, args: InArgs): Promise<ResultSet>;
  /** Runs statements that write, all or none. */
  transaction(statements: InStatement[]): Promise<ResultSet[]>;
  close(): Promise<void>;
}

const RETRY_DELAY_MS = 10;

/** Opens a file and runs `setUp` on it, which must be safe to repeat. `owner` is the function to name in errors. */
export async function openSqlite(
  owner: string,
  options: SqliteOptions,
  setUp: string,
): Promise<SqliteConnection> {
  const fileUrl = [(url: string) => /^file:./.test(url), 'a file, as in file:mediator.db'] as const;
  checkOptions(owner, options, { url: fileUrl, timeoutMs: DELAY }, ['url']);
  const { url, timeoutMs = 2_000 } = options;
  const database = await connect(owner, url, timeoutMs, setUp);
  let previous: Promise<unknown> = Promise.resolve();

  const reconnectAndThrow = async (cause: unknown): Promise<never> => {
    // libSQL leaves a statement that met SQLITE_BUSY unfinished. Later writes on its connection
    // would seem to succeed and never be committed.
    if (!database.closed) await database.reconnect();
    throw new MediatorError('unavailable', 'The SQLite store is unavailable.', { cause });
  };
  // One at a time, so that nothing runs between a failure and the reconnection.
  const enqueue = <Result>(work: () => Promise<Result>): Promise<Result> => {
    const running = previous.then(work).catch(reconnectAndThrow);
    previous = running.catch(() => {});
    return running;
  };
  return {
    run: (sql, args) => enqueue(() => database.execute(sql, args)),
    transaction: (statements) => enqueue(() => database.batch(statements, 'write')),
    close: () => previous.then(() => database.close()),
  };
}

async function connect(owner: string, url: string, timeoutMs: number, setUp: string): Promise<Client> {
  const { createClient } = await loadPeer('@libsql/client', () => import('@libsql/client'));
  const giveUpAt = Date.now() + timeoutMs;
  for (;;) {
    let client: Client | undefined;
    try {
      client = createClient({ url, timeout: timeoutMs, concurrency: 1 });
      await client.executeMultiple(setUp);
      return client;
    } catch (cause) {
      client?.close();
      const isBusy = (cause as { code?: string }).code === 'SQLITE_BUSY';
      if (!isBusy || Date.now() >= giveUpAt) {
        const reason = isBusy
          ? 'Another connection keeps it locked.'
          : 'It must be a SQLite file, and its folder must exist and be writable.';
        throw new Error(`${owner}: cannot open ${url}. ${reason}`, { cause });
      }
    }
    // The switch to WAL does not wait for a lock, so processes that start together can collide.
    await new Promise((resolve) => setTimeout(resolve, RETRY_DELAY_MS));
  }
}
