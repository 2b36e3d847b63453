import type { Context } from '../../core/contracts/context.js';
import { turnedAway } from '../../core/contracts/job.js';
import { storeUnavailable } from '../../stores/unavailable.js';

/** Runs a store operation that a call must not go on without. */
export async function failClosed<Result>(
  ctx: Context,
  check: string,
  operation: () => Promise<Result>,
): Promise<Result> {
  try {
    return await operation();
  } catch (cause) {
    throw turnedAway(ctx, storeUnavailable(ctx.contract.name, check, cause));
  }
}
