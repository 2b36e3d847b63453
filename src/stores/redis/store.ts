import { MediatorError } from '../../core/contracts/errors.js';
import { checkOptions } from '../../core/setup/option-rules.js';
import type { ClosableStore } from '../store.js';
import { REDIS_ADDRESS, type RedisAddress } from './address.js';
import { connectRedis } from './connection.js';

/** Options of `redisStore`. */
export interface RedisStoreOptions extends RedisAddress {
  /** Put before every key. Default: `'tool-mediator:'`. */
  readonly prefix?: string | undefined;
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
export async function redisStore(options: RedisStoreOptions): Promise<ClosableStore> {
  checkOptions('redisStore', options, { ...REDIS_ADDRESS, prefix: true }, ['url']);
  const { prefix = 'tool-mediator:' } = options;
  const { redis, causeOf, close } = await connectRedis('redisStore', options, prefix);
  const run = <Reply>(command: Promise<Reply>): Promise<Reply> =>
    command.catch((error) => {
      throw new MediatorError('unavailable', 'The Redis store is unavailable.', {
        cause: causeOf(error),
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
    close,
  };
}
