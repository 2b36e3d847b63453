import type { Contract } from '../core/contracts/contract.js';
import { MediatorError } from '../core/contracts/errors.js';
import { dispatcherOf } from '../core/create-mediator.js';
import type { Mediator } from '../core/mediator.js';
import { checkOptions, FUNCTION, whole } from '../core/setup/option-rules.js';
import { printableError } from '../core/text/printable-error.js';
import type { Backend } from './backend.js';
import { enqueue } from './enqueue.js';
import type { Queue, QueueOptions, SendOptions } from './queue.js';
import { waitUntil } from './wait-until.js';
import { Worker } from './worker.js';

/** The part of a queue that does not depend on where jobs are stored. A backend is built on it. */
export interface QueueRuntime {
  readonly worker: Worker;
  readonly maxConcurrent: number;
  /** Tells the queue's `onError`. It never throws. */
  report(error: unknown): void;
  /** Wraps a backend in the public `Queue`. */
  toQueue(backend: Backend): Queue;
}

/** The rules for `QueueOptions`. */
export const QUEUE_OPTIONS = { maxConcurrent: /* @__PURE__ */ whole(), onError: FUNCTION };

/** Makes the worker and the error reporter for one queue. */
export function createQueueRuntime(
  mediator: Mediator,
  { maxConcurrent = 5, onError = print }: QueueOptions,
): QueueRuntime {
  const dispatcher = dispatcherOf(mediator);
  const report = (error: unknown): void => void (async () => onError(error))().catch(print);
  const worker = new Worker(dispatcher, report);

  function toQueue(backend: Backend): Queue {
    let closing: Promise<void> | undefined;
    let isClosed = false;
    // The queue still accepts jobs while it is closing, since the jobs that it waits for may queue others.
    const openBackend = (): Backend => {
      if (isClosed) throw new MediatorError('unavailable', 'The queue is closed.');
      return backend;
    };
    const add: Backend['add'] = (job, dueAt) => openBackend().add(job, dueAt);
    return {
      send: (contract: Contract, input?: unknown, options?: SendOptions) =>
        enqueue(dispatcher, add, { contract, input, options: options ?? {} }),
      cancel: async (id) => openBackend().cancel(id),
      drain: () => waitUntil(() => openBackend().isIdle()),
      async close(options = {}) {
        checkOptions('queue.close', options, { maxWaitMs: whole(0) });
        closing ??= backend.finish(options.maxWaitMs ?? 30_000).then(() => {
          isClosed = true;
          worker.interrupt();
          return backend.close();
        });
        return closing;
      },
    };
  }

  return { worker, maxConcurrent, report, toQueue };
}

function print(error: unknown): void {
  console.error('tool-mediator: queue:', printableError(error));
}
