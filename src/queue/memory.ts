import { MediatorError } from '../core/contracts/errors.js';
import type { Mediator } from '../core/mediator.js';
import { checkOptions, MAX_TIMER_MS, whole } from '../core/setup/option-rules.js';
import type { Backend, EncodedJob } from './backend.js';
import { readJob } from './job.js';
import type { Queue, QueueOptions } from './queue.js';
import { createQueueRuntime, QUEUE_OPTIONS, type QueueRuntime } from './runtime.js';
import { waitUntil } from './wait-until.js';

/** Options of `memoryQueue`. Past either limit, `send` is refused and no job is dropped. */
export interface MemoryQueueOptions extends QueueOptions {
  /** How many jobs it holds, waiting or running. Default: 10,000. */
  readonly maxJobs?: number | undefined;
  /** The length of all jobs together. Default: 32 million. */
  readonly maxChars?: number | undefined;
}

/** A queue in this process's memory. Its jobs keep the process alive, and do not survive a restart. */
export function memoryQueue<Services>(mediator: Mediator<Services>, options: MemoryQueueOptions = {}): Queue {
  checkOptions('memoryQueue', options, { ...QUEUE_OPTIONS, maxJobs: whole(), maxChars: whole() });
  const { maxJobs = 10_000, maxChars = 32_000_000 } = options;
  const runtime = createQueueRuntime(mediator, options);
  return runtime.toQueue(new MemoryBackend(runtime, maxJobs, maxChars));
}

interface Entry extends EncodedJob {
  dueAt: number;
  timer?: ReturnType<typeof setTimeout>;
}

class MemoryBackend implements Backend {
  readonly #runtime: QueueRuntime;
  readonly #maxJobs: number;
  readonly #maxChars: number;
  readonly #entries = new Map<string, Entry>();
  /** Jobs that are due and wait for fewer than `maxConcurrent` to be running, each with the function that starts it. */
  readonly #ready = new Map<Entry, () => void>();
  readonly #running = new Set<Entry>();
  #chars = 0;

  constructor(runtime: QueueRuntime, maxJobs: number, maxChars: number) {
    this.#runtime = runtime;
    this.#maxJobs = maxJobs;
    this.#maxChars = maxChars;
  }

  async add(job: EncodedJob, dueAt: number): Promise<void> {
    if (this.#entries.size >= this.#maxJobs) throw queueFull(job.name, `maxJobs is ${this.#maxJobs}`);
    if (this.#chars + job.text.length > this.#maxChars)
      throw queueFull(job.name, `maxChars is ${this.#maxChars}`);
    const entry = { ...job, dueAt };
    this.#entries.set(entry.id, entry);
    this.#chars += entry.text.length;
    void this.#runJob(entry);
  }

  async cancel(id: string): Promise<boolean> {
    const entry = this.#entries.get(id);
    return !!entry && !this.#running.has(entry) && this.#remove(entry);
  }

  isIdle(): boolean {
    const now = Date.now();
    return this.#running.size === 0 && ![...this.#entries.values()].some(({ dueAt }) => dueAt <= now);
  }

  /** No other process will take the jobs that are due, so they run too. */
  finish(maxWaitMs: number): Promise<void> {
    return waitUntil(() => this.isIdle(), maxWaitMs);
  }

  async close(): Promise<void> {
    for (const entry of this.#entries.values()) {
      this.#remove(entry);
      const { id, name, text, dueAt } = entry;
      const whatHappened = this.#running.has(entry)
        ? 'was aborted and may or may not have taken effect'
        : 'did not run';
      this.#runtime.report(
        new MediatorError('unavailable', `The queue closed, so ${name} (job ${id}) ${whatHappened}.`, {
          details: { jobId: id, at: new Date(dueAt), job: readJob(text) },
        }),
      );
    }
  }

  /** One async function per job, so that it runs in its own sender's trace and not in another's. */
  async #runJob(entry: Entry): Promise<void> {
    for (let attempt = 1; this.#entries.has(entry.id); attempt++) {
      await new Promise<void>((start) => this.#schedule(entry, start));
      const outcome = await this.#runtime.worker.run({ id: entry.id, text: entry.text, attempt });
      if (outcome.state === 'postponed') entry.dueAt = Date.now() + outcome.delayMs;
      else this.#remove(entry);
      this.#running.delete(entry);
      this.#startNext();
    }
  }

  /** Always by a timer, or a job that queues itself would starve the event loop. */
  #schedule(entry: Entry, start: () => void): void {
    const waitMs = Math.min(Math.max(entry.dueAt - Date.now(), 0), MAX_TIMER_MS);
    entry.timer = setTimeout(() => {
      if (Date.now() < entry.dueAt) return this.#schedule(entry, start);
      this.#ready.set(entry, start);
      this.#startNext();
    }, waitMs);
  }

  #startNext(): void {
    for (const [entry, start] of this.#ready) {
      if (this.#running.size >= this.#runtime.maxConcurrent) return;
      this.#ready.delete(entry);
      this.#running.add(entry);
      start();
    }
  }

  #remove(entry: Entry): boolean {
    if (!this.#entries.delete(entry.id)) return false;
    clearTimeout(entry.timer);
    this.#ready.delete(entry);
    this.#chars -= entry.text.length;
    return true;
  }
}

function queueFull(name: string, limit: string): MediatorError {
  return new MediatorError(
    'unavailable',
    `${name} was not queued, because the queue has no room (${limit}).`,
  );
}
