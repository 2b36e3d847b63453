// What the queue and the middleware tell each other. It is here because neither may import the other.
import type { Context } from './context.js';
import type { MediatorError } from './errors.js';
import { defineKey, type Key } from './keys.js';

/** The job that a call belongs to. */
export interface JobInfo {
  /** The same each time the job is delivered, so it can serve as an idempotency key. */
  readonly id: string;
  /** A job passes the pipeline twice: up to approval when it is queued, and all the way when it runs. */
  readonly phase: 'queuing' | 'running';
}

/** Set on a queued command's own call, and not on those nested in it. */
export const jobKey: Key<JobInfo> = /* @__PURE__ */ defineKey('job', { inherit: false });

/** The error that `turnedAway` noted. The same error from a nested call would not mean the same. */
export const turnedAwayKey: Key<MediatorError> = /* @__PURE__ */ defineKey('turnedAway', { inherit: false });

/** Notes a passing refusal that kept this call from its handler, so that a worker may try the job later. */
export function turnedAway(ctx: Context, error: MediatorError): MediatorError {
  ctx.set(turnedAwayKey, error);
  return error;
}
