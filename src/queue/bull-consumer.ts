import type * as BullMq from 'bullmq';
import { MediatorError } from '../core/contracts/errors.js';
import { isReplicaError, type RedisConnection } from '../stores/redis/connection.js';
import type { Backend } from './backend.js';
import type { QueueRuntime } from './runtime.js';
import { waitUntil } from './wait-until.js';

/** Replaces the data of a cancelled job. */
export const CANCELLED = 'cancelled';

/** A job whose worker has died more often than this may be the cause, so it goes to the failed set. */
const MAX_REDELIVERIES = 5;

/** What `reconnectOnError` answers to have ioredis send the command again on the new connection. */
const RECONNECT_AND_RESEND = 2;

interface ConsumerOptions {
  /** The BullMQ queue's name. */
  readonly name: string;
  readonly leaseMs: number;
  /** The connection that adds jobs. The consumer opens its own, to the same server. */
  readonly sender: RedisConnection;
  readonly runtime: QueueRuntime;
}

/** Takes jobs from a BullMQ queue and hands them to the worker. */
export function consume(
  bullmq: typeof BullMq,
  { name, leaseMs, sender, runtime }: ConsumerOptions,
): Pick<Backend, 'finish' | 'close'> {
  const { redis, timeoutMs } = sender;
  const { worker, maxConcurrent, report } = runtime;
  // Unlike a sender, a worker waits out an outage, so that it can record what it has done meanwhile.
  const connection = redis.duplicate({
    lazyConnect: false,
    enableOfflineQueue: true,
    autoResendUnfulfilledCommands: true,
    maxRetriesPerRequest: null,
    commandTimeout: undefined,
    socketTimeout: undefined,
    reconnectOnError(cause: Error) {
      if (!isReplicaError(cause)) return false;
      const message = "The queue's Redis is a replica. This worker reconnects until it reaches a primary.";
      if (!isReplicaReported) report(new MediatorError('unavailable', message, { cause }));
      isReplicaReported = true;
      return RECONNECT_AND_RESEND;
    },
  });
  let isReplicaReported = false;
  let running = 0;
  let isStopping = false;
  let isOutageReported = false;

  async function run(job: BullMq.Job<unknown>, token?: string): Promise<void> {
    if (job.data === CANCELLED) return;
    isReplicaReported = false;
    running++;
    const outcome = isStopping
      ? ({ state: 'postponed', delayMs: 0 } as const)
      : await worker.run({ id: String(job.id), text: job.data, attempt: job.attemptsStarted });
    running--;
    if (outcome.state === 'done') return;
    // A fresh error, because BullMQ gives some error names and messages a special meaning.
    if (outcome.state === 'failed') throw new Error(`${job.name} failed: ${messageOf(outcome.error)}`);
    await job.moveToDelayed(Date.now() + outcome.delayMs, token);
    throw new bullmq.DelayedError();
  }

  const consumer = new bullmq.Worker(name, run, {
    connection,
    concurrency: maxConcurrent,
    lockDuration: leaseMs,
    stalledInterval: leaseMs,
    maxStalledCount: MAX_REDELIVERIES,
    runRetryDelay: 1_000,
  });
  connection.on('ready', () => {
    isOutageReported = false;
  });
  // BullMQ removes its listener when it closes, and ioredis prints an error that has no listener.
  connection.on('error', () => {});
  consumer.on('error', (cause) => {
    if (isStopping) return;
    const isOutage = connection.status !== 'ready' || 'syscall' in cause;
    if (!isOutage) return report(cause);
    if (isOutageReported) return;
    isOutageReported = true;
    const message = "The queue's Redis is unavailable. This worker goes on when it is back.";
    report(new MediatorError('unavailable', message, { cause }));
  });
  consumer.on('failed', (job, cause) => {
    if (!(cause instanceof bullmq.UnrecoverableError)) return;
    const message = `Job ${job?.id} is kept in the failed set, because its workers keep stopping before it ends.`;
    report(new MediatorError('unavailable', message, { cause, details: { jobId: job?.id } }));
  });

  /** Waits for Redis to answer all that was sent before, unless it is not going to. */
  async function flush(): Promise<void> {
    let isAnswered = false;
    const answered = (): void => {
      isAnswered = true;
    };
    // BullMQ takes a few turns to send a job's outcome.
    setTimeout(() => connection.ping().then(answered, answered));
    await waitUntil(() => isAnswered, timeoutMs);
  }

  return {
    async finish(maxWaitMs) {
      isStopping = true;
      await consumer.pause(true);
      await waitUntil(() => running === 0, maxWaitMs);
    },
    // BullMQ's graceful close never ends while Redis is down or a handler hangs.
    async close() {
      await waitUntil(() => running === 0, timeoutMs);
      // Twice: a job that was on its way here arrives before the first answer, and is then sent back.
      await flush();
      await flush();
      await consumer.close(true);
      ignoreErrorsAfterClose(consumer);
      connection.disconnect();
    },
  };
}

/**
 * BullMQ 5 removes its connections' listeners when it closes. One that was still starting then emits an error
 * that has no listener, which crashes the process. BullMQ 6 does not need this.
 */
function ignoreErrorsAfterClose(consumer: BullMq.Worker): void {
  for (const field of ['connection', 'blockingConnection'])
    Reflect.get(consumer, field)?.on('error', () => {});
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : 'it threw something that is not an Error';
}
