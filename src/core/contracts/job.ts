// Context keys that the queue and the middleware share. They are here because neither may import the other.
import type { Context } from './context.js';
import type { MediatorError } from './errors.js';
import { builtInKey, type Key } from './keys.js';

/** The job that a call belongs to. */
export interface JobInfo {
  /** The same each time the job is delivered, so it can serve as an idempotency key. */
  readonly id: string;
  /** A job passes the pipeline twice: up to approval when it is queued, and all the way when it runs. */
  readonly phase: 'queuing' | 'running';
}

/** Set on a queued command's own call, and not on those nested in it. */
export const jobKey: Key<JobInfo> = /* @__PURE__ */ builtInKey('job');

/** The error given to `markRetryable`. A nested call's does not count: by then the job's handler has started. */
export const retryableErrorKey: Key<MediatorError> = /* @__PURE__ */ builtInKey('retryableError');

/** Marks a temporary refusal that came before the handler started, so that a worker may retry the job. */
export function markRetryable(ctx: Context, error: MediatorError): MediatorError {
  ctx.set(retryableErrorKey, error);
  return error;
}
