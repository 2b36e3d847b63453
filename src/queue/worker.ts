import type { Context } from '../core/contracts/context.js';
import type { Contract } from '../core/contracts/contract.js';
import { isAbort, MediatorError } from '../core/contracts/errors.js';
import { jobKey, retryableErrorKey } from '../core/contracts/job.js';
import { continueTrace } from '../core/contracts/trace-context.js';
import type { Dispatcher } from '../core/pipeline/dispatcher.js';
import { reportSuppressed } from '../core/pipeline/report.js';
import type { Transport } from '../core/pipeline/transport.js';
import { type Job, readJob } from './job.js';

const FIRST_DELAY_MS = 1_000;
const MAX_DELAY_MS = 60_000;

/** One delivery of a job to a worker. */
export interface Delivery {
  readonly id: string;
  readonly text: unknown;
  /** 1 the first time. */
  readonly attempt: number;
}

/** What the backend should do with a job after a delivery. */
export type JobOutcome =
  | { readonly state: 'done' }
  | { readonly state: 'failed'; readonly error: unknown }
  | { readonly state: 'postponed'; readonly delayMs: number };

/** Runs jobs through a mediator's whole pipeline. */
export class Worker {
  readonly #dispatcher: Dispatcher;
  readonly #report: (error: unknown) => void;
  readonly #running = new Set<AbortController>();

  constructor(dispatcher: Dispatcher, report: (error: unknown) => void) {
    this.#dispatcher = dispatcher;
    this.#report = report;
  }

  /** Never rejects. A job that this worker cannot run is postponed, since a newer worker may have its handler. */
  async run(delivery: Delivery): Promise<JobOutcome> {
    let job: Job;
    let contract: Contract;
    try {
      job = readJob(delivery.text);
      contract = this.#commandNamed(job.contract);
    } catch (cause) {
      const message = `Job ${delivery.id} stays in the queue, because this worker cannot run it. ${(cause as Error).message}`;
      this.#report(new MediatorError('unavailable', message, { cause, details: { jobId: delivery.id } }));
      return postponed(delivery);
    }
    const controller = new AbortController();
    this.#running.add(controller);
    try {
      return await this.#dispatch(contract, job, delivery, controller.signal);
    } finally {
      this.#running.delete(controller);
    }
  }

  /** Aborts the signals of the jobs that are running. */
  interrupt(): void {
    for (const controller of this.#running) controller.abort();
  }

  #commandNamed(name: string): Contract {
    const { registry } = this.#dispatcher;
    const contract = registry.named(name);
    if (contract?.kind === 'command' && registry.handlers.get(contract)?.state.enabled) return contract;
    throw new Error(`The command ${JSON.stringify(name)} has no handler here, or is switched off.`);
  }

  async #dispatch(
    contract: Contract,
    job: Job,
    delivery: Delivery,
    signal: AbortSignal,
  ): Promise<JobOutcome> {
    const { input, origin, caller, approved, waived } = job;
    const values = [jobKey.of({ id: delivery.id, phase: 'running' }), ...continueTrace(job.trace)];
    let ctx: Context | undefined;
    const transport: Transport = {
      onStart(started) {
        ctx = started;
      },
      // The approval was used up when the job was queued, and covers every delivery of it.
      spendApproval: approved === true ? async () => true : undefined,
      // Known values cover the job alone. "Always" covers its nested calls too, but never waives `unlessKnown`.
      waivesApproval: async (call) =>
        waived === 'known'
          ? call.id === ctx?.id
          : waived === 'always' && typeof call.contract.approval !== 'object',
    };
    const dispatcher = this.#dispatcher;
    const send = (): Promise<never> =>
      dispatcher.run('command', { contract, input, options: { origin, caller, signal, values }, transport });
    try {
      // Leaves the ambient call, if there is one, so that the job does not inherit its caller or its approval.
      await (dispatcher.options.ambient?.run(undefined, send) ?? send());
      return { state: 'done' };
    } catch (error) {
      if (isAbort(error, signal)) return { state: 'postponed', delayMs: 0 };
      // Nobody awaits a job, so even an ordinary refusal is reported.
      if (ctx) reportSuppressed(error, ctx);
      else this.#report(error);
      const refusal = ctx?.get(retryableErrorKey);
      if (refusal && refusal === error) return postponed(delivery, refusal.details?.retryAfterMs);
      return { state: 'failed', error };
    }
  }
}

function postponed({ attempt }: Delivery, retryAfterMs = 0): JobOutcome {
  const backoffMs = Math.min(FIRST_DELAY_MS * 2 ** (attempt - 1), MAX_DELAY_MS);
  return { state: 'postponed', delayMs: Math.max(backoffMs, retryAfterMs) };
}
