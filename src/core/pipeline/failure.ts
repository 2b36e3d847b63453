import { isAbort, isPublic, MediatorError } from '../contracts/errors.js';
import type { StagedMiddleware } from '../contracts/middleware.js';
import type { Call } from './call.js';
import type { CallContext } from './call-context.js';
import { reportFailure, reportSuppressed, skipErrorHooks } from './report.js';
import { compose, type Step } from './steps.js';
import { isUsageErrorOfAnotherCall } from './usage-error.js';

/** Whether a model or a client, not the application's code, gets this call's outcome. */
export function isExternal(call: Call): boolean {
  return !!call.transport && call.origin.kind !== 'app';
}

/**
 * A handler that calls another contract wrongly has a bug. Passed on as it is, that `invalid_input` or
 * `no_handler` would tell a model to correct arguments that were right, so it becomes `internal`.
 */
function maskNestedUsageError(error: unknown, ctx: CallContext): unknown {
  if (!isExternal(ctx.call) || !isUsageErrorOfAnotherCall(error, ctx.call)) return error;
  reportFailure(error, ctx);
  const message = `${ctx.contract.name} made a bad call. ${(error as Error).message}`;
  return skipErrorHooks(new MediatorError('internal', message, { cause: error }), ctx);
}

/**
 * Adds the outermost part of a pipeline: the `observe` stage, and around it the reporting of failures.
 * A failure goes to `onError`. With no hook, one that will be masked goes to the console, or nobody would see it.
 */
export function withObservers(observers: readonly StagedMiddleware[], inner: Step): Step {
  // Observers see the same error as the model, so it is masked before it reaches them.
  const step =
    observers.length === 0
      ? inner
      : compose(observers, (ctx) =>
          isExternal(ctx.call)
            ? inner(ctx).catch((error) => Promise.reject(maskNestedUsageError(error, ctx)))
            : inner(ctx),
        );
  return function runPipeline(ctx) {
    const external = isExternal(ctx.call);
    // With nothing to report to, skipping the `catch` saves one turn of the microtask queue.
    if (!external && ctx.call.dispatcher.errorHooks.length === 0) return step(ctx);
    return step(ctx).catch((thrown) => {
      const error = maskNestedUsageError(thrown, ctx);
      if (isAbort(error, ctx.abortSignal)) throw error;
      if (external && !isPublic(error)) reportSuppressed(error, ctx);
      else reportFailure(error, ctx);
      throw error;
    });
  };
}
