import type { Context } from '../../core/contracts/context.js';
import { type ErrorCode, isAbort, MediatorError } from '../../core/contracts/errors.js';
import { reportSuppressed } from '../../core/middleware-api.js';

/** How a call ended. Any error that is not a `MediatorError` is `'internal'`. */
export type Outcome = 'ok' | 'aborted' | ErrorCode;

/** What an observer learns when a call ends. */
export interface CallEnd {
  readonly outcome: Outcome;
  readonly durationMs: number;
  readonly error?: unknown;
}

/** Runs the rest of a call and tells an observer, which can neither delay nor change it, how it ended. */
export async function observe(
  ctx: Context,
  next: () => Promise<unknown>,
  observer: (end: CallEnd) => unknown,
): Promise<unknown> {
  const startedAt = performance.now();
  const tell = async (outcome: Outcome, error?: unknown): Promise<void> => {
    try {
      await observer({ outcome, error, durationMs: performance.now() - startedAt });
    } catch (observerError) {
      reportSuppressed(observerError, ctx);
    }
  };
  try {
    const result = await next();
    void tell('ok');
    return result;
  } catch (error) {
    void tell(outcomeOf(error, ctx), error);
    throw error;
  }
}

function outcomeOf(error: unknown, ctx: Context): Outcome {
  if (isAbort(error, ctx.signal)) return 'aborted';
  return error instanceof MediatorError ? error.code : 'internal';
}
