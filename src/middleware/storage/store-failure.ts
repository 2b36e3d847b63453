import type { Context } from '../../core/contracts/context.js';
import { markRetryable } from '../../core/contracts/job.js';
import { reportSuppressed } from '../../core/middleware-api.js';
import { storeUnavailable } from '../../stores/unavailable.js';

/** Runs a store operation that the call depends on. If it fails, the call fails with `unavailable`. */
export async function failClosed<Result>(
  ctx: Context,
  check: string,
  operation: () => Promise<Result>,
): Promise<Result> {
  try {
    return await operation();
  } catch (cause) {
    throw markRetryable(ctx, storeUnavailable(ctx.contract.name, check, cause));
  }
}

/** Runs a store operation that a call can do without. A failure is reported and gives `undefined`. */
export async function bestEffort<Result>(
  ctx: Context,
  operation: () => Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await operation();
  } catch (error) {
    reportSuppressed(error, ctx);
    return undefined;
  }
}
