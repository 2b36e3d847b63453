import type { Context } from '../../core/context.js';
import { MediatorError } from '../../core/errors.js';
import { turnedAway } from '../../stores/job-keys.js';

/** Runs a store operation that a call must not go on without. */
export async function failClosed<Result>(
  ctx: Context,
  check: string,
  operation: () => Promise<Result>,
): Promise<Result> {
  try {
    return await operation();
  } catch (cause) {
    throw turnedAway(
      ctx,
      new MediatorError(
        'unavailable',
        `${ctx.contract.name} did not run, because the store for its ${check} is unavailable. Try again later.`,
        { cause },
      ),
    );
  }
}
