import type { RedisOptions } from 'ioredis';
import { MediatorError } from '../core/errors.js';
import { loadPeer } from '../core/peer.js';
import { checkWhole, MAX_TIMER_MS } from './options.js';
import type { ClosableStore } from './store.js';

/** Options of `redisStore`. */
export interface RedisStoreOptions {
  /** Such as `redis://localhost:6379`, or `rediss://` for TLS. */
  readonly url: string;
  /** Put before every key. Default: `'tool-mediator:'`. */
  readonly prefix?: string | undefined;
  /** How long Redis may take to connect or to answer. Default: 2,000. */
  readonly timeoutMs?: number | undefined;
  /** Certificates and other TLS settings. */
  readonly tls?: RedisOptions['tls'];
}

const SWAP = `
  if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end
  if #ARGV == 1 then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], unpack(ARGV, 2)) end
  return 1`;

const INCREMENT = `
  local count = redis.call('INCR', KEYS[1])
  if count == 1 then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end
  return { count, redis.call('PTTL', KEYS[1]) }`;

/**
 * A store that many processes share through Redis. While Redis is down, even at the start, each
 * operation fails with `unavailable` and the store keeps reconnecting.
 */
export async function redisStore({
  url,
  prefix = 'tool-mediator:',
  timeoutMs = 2_000,
  tls,
}: RedisStoreOptions): Promise<ClosableStore> {
  // The URL is not echoed, since it may hold a password.
  if (!/^rediss?:\/\/./.test(url))
    throw new TypeError('redisStore: url must start with redis:// or rediss://.');
  checkWhole('redisStore', { timeoutMs }, { max: MAX_TIMER_MS });
  const { Redis } = await loadPeer('ioredis', () => import('ioredis'));
  const redis = new Redis(url, {
    ...(tls && { tls }),
    keyPrefix: prefix,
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

  // A command on a dead connection says only that; the reason came earlier, as an event.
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
    throw new Error('redisStore: Redis refused the user name or password in url.', {
      cause: connectionError,
    });
  });

  const run = <Reply>(command: Promise<Reply>): Promise<Reply> =>
    command.catch((error) => {
      throw new MediatorError('unavailable', 'The Redis store is unavailable.', {
        cause: connectionError ?? error,
      });
    });
  const expiry = (ttlMs: number | undefined): (string | number)[] =>
    ttlMs === undefined ? [] : ['PX', ttlMs];

  return {
    get: async (key) => (await run(redis.get(key))) ?? undefined,
    set: async (key, value, ttlMs) => void (await run(redis.call('set', key, value, ...expiry(ttlMs)))),
    add: async (key, value, ttlMs) =>
      (await run(redis.call('set', key, value, 'NX', ...expiry(ttlMs)))) === 'OK',
    async swap(key, expected, value, ttlMs) {
      const replacement = value === undefined ? [] : [value, ...expiry(ttlMs)];
      return (await run(redis.eval(SWAP, 1, key, expected, ...replacement))) === 1;
    },
    delete: async (key) => void (await run(redis.del(key))),
    async increment(key, ttlMs) {
      const [count, remainingMs] = (await run(redis.eval(INCREMENT, 1, key, ttlMs))) as [number, number];
      return { count, remainingMs: Math.max(1, remainingMs) };
    },
    close: () =>
      redis.quit().then(
        () => {},
        () => redis.disconnect(),
      ),
  };
}
