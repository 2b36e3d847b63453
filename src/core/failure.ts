import type { Call } from './call.js';
import { isAbort, isPublic, MediatorError } from './errors.js';
import { reportFailure, reportHidden, skipHooks } from './report.js';
import type { Step } from './steps.js';

const blamed = new WeakMap<object, Call>();

/** Notes that an error finds fault with how this very call was made: its input, or its contract. */
export function blame(call: Call, error: MediatorError): MediatorError {
  blamed.set(error, call);
  return error;
}

/** Whether a model or a client, not the application's code, gets this call's outcome. */
export function answersOutside(call: Call): boolean {
  return !!call.transport && call.origin.kind !== 'app';
}

/**
 * A handler that calls another contract wrongly has a bug. Passed on as it is, that `invalid_input` or
 * `no_handler` would tell a model to mend arguments that were right, so it becomes `internal`.
 */
export function ownMistakes(inner: Step): Step {
  return (ctx) => {
    if (!answersOutside(ctx.call)) return inner(ctx);
    return inner(ctx).catch((cause) => {
      if ((blamed.get(cause) ?? ctx.call) === ctx.call) throw cause;
      reportFailure(cause, ctx);
      const message = `${ctx.contract.name} made a bad call. ${cause.message}`;
      throw skipHooks(new MediatorError('internal', message, { cause }), ctx);
    });
  };
}

/** Tells `onError` of a call's failure, or the console if it will be masked and there is no hook. */
export function reportFailures(inner: Step): Step {
  return (ctx) => {
    const isOutside = answersOutside(ctx.call);
    // With nobody to tell, the call is spared one turn of the microtask queue.
    if (!isOutside && ctx.call.dispatcher.errorHooks.length === 0) return inner(ctx);
    return inner(ctx).catch((error) => {
      if (!isAbort(error, ctx.abortSignal))
        (isOutside && !isPublic(error) ? reportHidden : reportFailure)(error, ctx);
      throw error;
    });
  };
}
