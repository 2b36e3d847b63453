import type { Redis } from 'ioredis';
import { loadPeer } from '../../core/setup/load-peer.js';
import type { RedisAddress } from './address.js';

/** A connection whose commands fail at once while Redis is down. It keeps reconnecting until closed. */
export interface RedisConnection {
  readonly redis: Redis;
  readonly timeoutMs: number;
  /** Why a command failed. On a dead connection its own error says only that it is dead. */
  causeOf(error: unknown): unknown;
  close(): Promise<void>;
}

/** Connects to Redis. A wrong password or database number throws; a server that is down does not. */
export async function connectRedis(
  owner: string,
  { url, timeoutMs = 2_000, tls }: RedisAddress,
  keyPrefix = '',
): Promise<RedisConnection> {
  const ioredis = await loadPeer('ioredis', () => import('ioredis'));
  const redis = new ioredis.Redis(url, {
    ...(tls && { tls }),
    keyPrefix,
    lazyConnect: true,
    connectTimeout: timeoutMs,
    commandTimeout: timeoutMs,
    socketTimeout: timeoutMs,
    retryStrategy: (attempt) => Math.min(attempt * 50, 1_000),
    reconnectOnError: isReplicaError,
    // A command that was reported as failed must not be kept back and sent later.
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
  });
  if (Number.isNaN(redis.options.db))
    throw new TypeError(`${owner}: the database in url must be a number, as in redis://localhost:6379/1.`);
  disconnectIfSelectFails(redis);

  // The first error of an attempt to connect. Those after it are its consequences.
  let connectionError: Error | undefined;
  let isNewAttempt = true;
  redis.on('connecting', () => {
    isNewAttempt = true;
  });
  redis.on('error', (error) => {
    if (isNewAttempt) connectionError = error;
    isNewAttempt = false;
  });
  redis.on('ready', () => {
    // ioredis 5 is ready even after a SELECT that failed.
    if (isNewAttempt) connectionError = undefined;
  });

  await redis.connect().catch(() => {});
  const problem = connectionError && describeWrongUrl(connectionError, redis.options.db);
  if (problem) {
    redis.disconnect();
    throw new Error(`${owner}: ${problem}`, { cause: connectionError });
  }

  return {
    redis,
    timeoutMs,
    causeOf: (error) => connectionError ?? error,
    close: () =>
      redis.quit().then(
        () => {},
        () => redis.disconnect(),
      ),
  };
}

/**
 * Whether a replica refused a command. A failover turns the primary into a replica and leaves its connections
 * open, so only a new connection reaches the new primary. Redis 6 puts other text before a script's error.
 */
export function isReplicaError(error: Error): boolean {
  return /(^|-)(READONLY|MASTERDOWN) /.test(error.message);
}

/** When SELECT fails, ioredis carries on in database 0. This stops it, also in the copies that BullMQ makes. */
function disconnectIfSelectFails(redis: Redis): Redis {
  const duplicate = redis.duplicate.bind(redis);
  redis.duplicate = ((options) => disconnectIfSelectFails(duplicate(options) as Redis)) as Redis['duplicate'];
  return redis.on('error', (error: Error & { command?: { name: string } }) => {
    if (error.command?.name === 'select') redis.disconnect(true);
  });
}

/** What is wrong with the URL, if the error is one that waiting will not fix. */
function describeWrongUrl({ message }: Error, database: number | undefined): string | undefined {
  if (/^(WRONGPASS|NOAUTH)/.test(message)) return 'Redis refused the user name or password in url.';
  if (/DB index|\bselect\b/i.test(message))
    return `Redis refused database ${database}. End url with the number of one that it offers, such as /0.`;
  return undefined;
}
