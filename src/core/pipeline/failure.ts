import { blamesAnother, isAbort, isPublic, MediatorError } from '../contracts/errors.js';
import type { StagedMiddleware } from '../contracts/middleware.js';
import type { Call } from './call.js';
import type { CallContext } from './call-context.js';
import { reportFailure, reportHidden, skipHooks } from './report.js';
import { type Step, through } from './steps.js';

/** Whether a model or a client, not the application's code, gets this call's outcome. */
export function answersOutside(call: Call): boolean {
  return !!call.transport && call.origin.kind !== 'app';
}

/**
 * A handler that calls another contract wrongly has a bug. Passed on as it is, that `invalid_input` or
 * `no_handler` would tell a model to mend arguments that were right, so it becomes `internal`.
 */
function owned(error: unknown, ctx: CallContext): unknown {
  if (!answersOutside(ctx.call) || !blamesAnother(error, ctx.call)) return error;
  reportFailure(error, ctx);
  const message = `${ctx.contract.name} made a bad call. ${(error as Error).message}`;
  return skipHooks(new MediatorError('internal', message, { cause: error }), ctx);
}

/**
 * The outermost part of a pipeline: its observers, and then the report of a failure, to `onError` or,
 * if it will be masked and there is no hook, to the console.
 */
export function observed(observers: readonly StagedMiddleware[], inner: Step): Step {
  // Observers are told the same as the model. Without any, one `catch` does both jobs.
  const step =
    observers.length === 0
      ? inner
      : through(observers, (ctx) =>
          answersOutside(ctx.call)
            ? inner(ctx).catch((error) => Promise.reject(owned(error, ctx)))
            : inner(ctx),
        );
  return (ctx) => {
    const isOutside = answersOutside(ctx.call);
    // With nobody to tell, the call is spared one turn of the microtask queue.
    if (!isOutside && ctx.call.dispatcher.errorHooks.length === 0) return step(ctx);
    return step(ctx).catch((thrown) => {
      const error = owned(thrown, ctx);
      if (!isAbort(error, ctx.abortSignal))
        (isOutside && !isPublic(error) ? reportHidden : reportFailure)(error, ctx);
      throw error;
    });
  };
}
