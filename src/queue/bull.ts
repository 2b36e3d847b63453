import { MediatorError } from '../core/contracts/errors.js';
import type { Mediator } from '../core/mediator.js';
import { loadPeer } from '../core/setup/load-peer.js';
import { BOOLEAN, checkOptions, DELAY } from '../core/setup/option-rules.js';
import { REDIS_ADDRESS, type RedisAddress } from '../stores/redis/address.js';
import { connectRedis } from '../stores/redis/connection.js';
import { CANCELLED, consume } from './bull-consumer.js';
import type { Queue, QueueOptions } from './queue.js';
import { createQueueRuntime, QUEUE_OPTIONS } from './runtime.js';

/** Options of `bullQueue`. */
export interface BullQueueOptions extends QueueOptions, RedisAddress {
  /** The BullMQ queue that senders and workers share. Default: `'tool-mediator'`. */
  readonly name?: string | undefined;
  /** `false` makes this process a sender only. Default: true. */
  readonly worker?: boolean | undefined;
  /** How long a worker may be silent before its job is given to another. Default: 30,000. */
  readonly leaseMs?: number | undefined;
}

const OPTIONS = {
  ...REDIS_ADDRESS,
  ...QUEUE_OPTIONS,
  name: [
    (name: unknown) => typeof name === 'string' && /^[^:]+$/.test(name),
    'a string that is not empty and has no colon',
  ],
  worker: BOOLEAN,
  leaseMs: DELAY,
} as const;

/** BullMQ scores a delayed job with its due time multiplied by this, plus a counter. */
const DELAYED_SCORES_PER_MS = 0x1000;

// BullMQ's `remove` gives the same answer for a job that it removed and for one that has already run.
// This marks a waiting job as cancelled in one atomic step, so that the answer is true whatever a worker does next.
const CANCEL = `
  local job = redis.call('HMGET', KEYS[1], 'data', 'finishedOn')
  if not job[1] or job[1] == ARGV[1] or job[2] or redis.call('EXISTS', KEYS[2]) == 1 then return 0 end
  redis.call('HSET', KEYS[1], 'data', ARGV[1])
  return 1`;

/**
 * A queue on BullMQ that many processes share. Delivery is at least once: the job of a worker that
 * dies runs again. While Redis is down, `send` fails with `unavailable` and workers wait for it.
 */
export async function bullQueue<Services>(
  mediator: Mediator<Services>,
  options: BullQueueOptions,
): Promise<Queue> {
  checkOptions('bullQueue', options, OPTIONS, ['url']);
  const { name = 'tool-mediator', worker = true, leaseMs = 30_000 } = options;
  const runtime = createQueueRuntime(mediator, options);
  const bullmq = await loadPeer('bullmq', () => import('bullmq'));
  const connection = await connectRedis('bullQueue', options);
  const { redis, causeOf } = connection;
  // Without these two options, an `add` during an outage would wait for Redis instead of failing.
  const jobs = new bullmq.Queue(name, {
    connection: redis,
    skipWaitingForReady: true,
    skipVersionCheck: true,
  });
  // A sender hears of an outage from the call that fails.
  jobs.on('error', () => {});
  const consumer = worker ? consume(bullmq, { name, leaseMs, sender: connection, runtime }) : undefined;

  const unavailable = (error: unknown): never => {
    throw new MediatorError('unavailable', "The queue's Redis is unavailable.", { cause: causeOf(error) });
  };

  return runtime.toQueue({
    async add({ id, name, text }, dueAt) {
      const whatHappened = redis.status === 'ready' ? 'may or may not have been queued' : 'was not queued';
      const now = Date.now();
      try {
        await jobs.add(name, text, {
          jobId: id,
          timestamp: now,
          delay: Math.max(0, dueAt - now),
          removeOnComplete: true,
        });
      } catch (error) {
        throw new MediatorError(
          'unavailable',
          `${name} ${whatHappened}, because the queue's Redis is unavailable.`,
          {
            cause: causeOf(error),
            details: { jobId: id },
          },
        );
      }
    },
    async cancel(id) {
      // Any other text could name one of BullMQ's own keys.
      if (!/^[\da-f-]{36}$/.test(id)) return false;
      const key = jobs.toKey(id);
      const marked = await redis
        .eval(CANCEL, 2, key, `${key}:lock`, JSON.stringify(CANCELLED))
        .catch(unavailable);
      // If this fails, a worker drops the job when it comes due.
      if (marked === 1) await jobs.remove(id).catch(() => {});
      return marked === 1;
    },
    async isIdle() {
      // A job that is due stays in the delayed set until a worker moves it. That set is read first, so that a
      // job which moves between the two reads is still counted.
      const dueScores = `(${(Date.now() + 1) * DELAYED_SCORES_PER_MS}`;
      if ((await redis.zcount(jobs.toKey('delayed'), 0, dueScores).catch(unavailable)) > 0) return false;
      return (await jobs.getJobCountByTypes('waiting', 'active').catch(unavailable)) === 0;
    },
    finish: async (maxWaitMs) => consumer?.finish(maxWaitMs),
    async close() {
      await consumer?.close();
      await jobs.close();
      await connection.close();
    },
  });
}
