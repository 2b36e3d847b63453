import { MediatorError } from '../../core/contracts/errors.js';
import { checkOptions, DELAY, MAX_TIMER_MS } from '../../core/setup/option-rules.js';

/** The application's own client, such as a `Pool` from `pg`, or PGlite. The application closes it. */
export interface PostgresClient {
  /** Runs one statement with `$1`-style parameters. It resolves to the rows, or to an object with `rows`. */
  query(text: string, values: unknown[]): PromiseLike<{ rows: unknown[] } | unknown[]>;
}

/** Options of `postgresStore` and `postgresHistory`. */
export interface PostgresOptions {
  /** How long an operation may take, including its wait for a connection. Default: 5,000. */
  readonly timeoutMs?: number | undefined;
}

/**
 * Runs one statement and gives its rows, or rejects with `unavailable`. Statements that name the same `queue`
 * reach the database in order, even on a pool and shortly after one of them has timed out.
 */
export type Run = <Row>(sql: string, values: unknown[], queue?: string) => Promise<Row[]>;

/** Errors that waiting will not fix, by the start of their SQLSTATE code. */
const CONFIGURATION_ERRORS = {
  '28': 'PostgreSQL refused the user name or password.',
  '3D': 'the database does not exist.',
  '3F': 'the search_path names no schema that this role may use.',
  '42501':
    'this role may not create tables. Grant it CREATE on the schema, or start once as a role that may.',
};

/** Runs `setUp`, which must be safe to repeat. If the database is down, the next statement tries it again. */
export async function openPostgres(
  owner: string,
  client: PostgresClient,
  options: PostgresOptions,
  setUp: string,
): Promise<Run> {
  if (typeof client?.query !== 'function')
    throw new TypeError(`${owner}: the first argument must be a client with query(), such as new pg.Pool().`);
  checkOptions(owner, options, { timeoutMs: DELAY });
  const { timeoutMs = 5_000 } = options;
  // A statement on a lost connection may never end, so it blocks its queue for this long at most.
  const maxBlockMs = Math.min(timeoutMs * 3, MAX_TIMER_MS);
  const lastInQueue = new Map<string, Promise<unknown>>();
  let settingUp: Promise<unknown> | undefined;

  const ensureSetUp = (): Promise<unknown> => {
    settingUp ??= withTimeout(timeoutMs, async () => client.query(setUp, [])).catch((error) => {
      settingUp = undefined;
      throw error;
    });
    return settingUp;
  };

  const enqueue = <Result>(queue: string | undefined, work: () => Promise<Result>): Promise<Result> => {
    if (queue === undefined) return work();
    const running = lastInQueue.get(queue)?.then(work) ?? work();
    const leave = (): unknown => lastInQueue.get(queue) === settled && lastInQueue.delete(queue);
    const settled: Promise<unknown> = withTimeout(maxBlockMs, () => running).then(leave, leave);
    lastInQueue.set(queue, settled);
    return running;
  };

  await ensureSetUp().catch((cause) => {
    const known = Object.entries(CONFIGURATION_ERRORS).find(([code]) => String(cause?.code).startsWith(code));
    if (known) throw new Error(`${owner}: ${known[1]}`, { cause });
  });

  return <Row>(sql: string, values: unknown[], queue?: string) =>
    withTimeout(timeoutMs, (hasTimedOut) =>
      enqueue(queue, async () => {
        if (!hasTimedOut()) await ensureSetUp();
        // A statement that was reported as failed while it waited must not be sent later.
        if (hasTimedOut()) return [];
        const result = await client.query(sql, values);
        return (Array.isArray(result) ? result : result.rows) as Row[];
      }),
    ).catch((cause) => {
      throw new MediatorError('unavailable', 'The PostgreSQL store is unavailable.', { cause });
    });
}

function withTimeout<Result>(
  timeoutMs: number,
  work: (hasTimedOut: () => boolean) => Promise<Result>,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    let hasTimedOut = false;
    const timer = setTimeout(() => {
      hasTimedOut = true;
      reject(new Error(`PostgreSQL did not answer within ${timeoutMs} ms.`));
    }, timeoutMs);
    work(() => hasTimedOut)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
