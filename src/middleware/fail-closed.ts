import type { Context } from '../core/context.js';
import { MediatorError } from '../core/errors.js';

/** Runs a store operation that a call must not go on without. */
export async function failClosed<Result>(
  ctx: Context,
  check: string,
  operation: () => Promise<Result>,
): Promise<Result> {
  try {
    return await operation();
  } catch (cause) {
    throw new MediatorError(
      'unavailable',
      `${ctx.contract.name} did not run, because the store for its ${check} is unavailable. Try again later.`,
      { cause },
    );
  }
}
