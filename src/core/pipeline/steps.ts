import type { Contract } from '../contracts/contract.js';
import { invalid, MediatorError } from '../contracts/errors.js';
import type { Next, StagedMiddleware } from '../contracts/middleware.js';
import { type ParseResult, parserFor } from '../contracts/parse.js';
import { uncalledFactoryError } from '../setup/check-options.js';
import { enforceApproval } from './approval.js';
import { CallContext } from './call-context.js';
import { notifyWatchers } from './nesting.js';
import { reportSuppressed } from './report.js';
import { usageError } from './usage-error.js';

// The functions that a call passes through have names, so that a stack trace shows the stages.

/** The rest of a pipeline, from some point to the handler. It fails by rejecting, never by throwing. */
export type Step = (ctx: CallContext) => Promise<unknown>;

/** Makes a step of a function that may throw or return a plain value. */
export function toStep(work: (ctx: CallContext) => unknown): Step {
  return function step(ctx) {
    try {
      return Promise.resolve(work(ctx));
    } catch (error) {
      return Promise.reject(error);
    }
  };
}

/** Wraps a step in middleware, the first outermost. */
export function compose(middleware: readonly StagedMiddleware[], last: Step): Step {
  return middleware.reduceRight<Step>(
    (inner, { name, run }) =>
      toStep(function runMiddleware(ctx) {
        const next: Next = (changes) => inner(changes ? ctx.with(changes) : ctx);
        const result = run(ctx, next);
        return result instanceof Promise ? result : rejectUncalledFactory(result, name);
      }),
    last,
  );
}

/** Catches `use(logging)` written for `use(logging())`, which would return a middleware as each result. */
function rejectUncalledFactory(result: Partial<StagedMiddleware> | undefined, name: string): unknown {
  if (!result?.stage || typeof result.run !== 'function') return result;
  throw uncalledFactoryError(name);
}

/** Parses the input with the transport's parser if it has one, and otherwise with the contract's schema. */
export function parseInput(contract: Contract, inner: Step): Step {
  const parse = contract.input && parserFor(contract.input);
  const proceed = (ctx: CallContext, result: ParseResult): Promise<unknown> => {
    if (!result.success) throw usageError(ctx.call, invalid('input', contract.name, result.error.issues));
    ctx.call.parseResult = result;
    return inner(new CallContext(ctx.call, result.data, ctx.abortSignal, ctx.emit));
  };
  return toStep(function validateInput(ctx) {
    ctx.abortSignal?.throwIfAborted();
    const result = ctx.call.transport?.parse?.(ctx) ?? parse?.(ctx.input);
    if (!result) return inner(ctx);
    return result instanceof Promise ? result.then((parsed) => proceed(ctx, parsed)) : proceed(ctx, result);
  });
}

/** Enforces approval, then checks that the handler's group was not disabled while the call waited. */
export function admit(contract: Contract, isEnabled: () => boolean, inner: Step): Step {
  const enter: Step = (ctx) => {
    if (!isEnabled()) return Promise.reject(disabledError(contract));
    notifyWatchers('onAdmit', ctx);
    return ctx.call.transport?.divert?.(ctx) ?? inner(ctx);
  };
  return (ctx) =>
    contract.approval || ctx.call.transport?.spendApproval
      ? enforceApproval(ctx).then(() => enter(ctx))
      : enter(ctx);
}

/** The refusal for a contract whose group is disabled. */
export function disabledError(contract: Contract): MediatorError {
  return new MediatorError('unavailable', `${contract.name} is switched off at the moment. It did not run.`);
}

/** Publishes a request's result. The work is done by then, so a listener's failure cannot fail it. */
export function publishResult(event: Contract | undefined, inner: Step): Step {
  if (!event) return inner;
  return async (ctx) => {
    const result = await inner(ctx);
    // The caller's abort comes too late to undo the work, so the event is published without the signal.
    await new CallContext(ctx.call, ctx.input, undefined, undefined)
      .publish(event, result)
      .catch((error) => reportSuppressed(error, ctx));
    return result;
  };
}
