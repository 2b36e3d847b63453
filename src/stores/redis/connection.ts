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

/** Connects to Redis. A wrong password throws; a server that is down does not. */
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
    // A command that was reported as failed must not be kept back and sent later.
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
  });

  let connectionError: Error | undefined;
  redis.on('error', (error) => {
    connectionError = error;
  });
  redis.on('ready', () => {
    connectionError = undefined;
  });
  await redis.connect().catch(() => {
    if (!/^(WRONGPASS|NOAUTH)/.test(connectionError?.message ?? '')) return;
    redis.disconnect();
    throw new Error(`${owner}: Redis refused the user name or password in url.`, { cause: connectionError });
  });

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
