// All that built-in middleware may use of the pipeline beyond the public `Context`. None of it knows a
// particular middleware, and no file under src/middleware imports src/core/pipeline.
import type { CallOptions, Context } from './contracts/context.js';
import type { Contract } from './contracts/contract.js';
import type { StagedMiddleware } from './contracts/middleware.js';
import { enforceApproval, needsApproval } from './pipeline/approval.js';
import { Call } from './pipeline/call.js';
import { CallContext, callOf } from './pipeline/call-context.js';
import { compose } from './pipeline/steps.js';

export { inputBeforeTransforms } from './pipeline/call-context.js';
export { type NestedCallWatcher, watchNestedCalls } from './pipeline/nesting.js';
export { reportSuppressed } from './pipeline/report.js';

/** Calls back when the call is aborted, at once if it has been. Returns the function that stops watching. */
export function onAbort(ctx: Context, callback: (reason: unknown) => void): () => void {
  // Reading `ctx.signal` would create a signal for each call that has none.
  const signal = (ctx as CallContext).abortSignal;
  const listener = (): void => callback(signal?.reason);
  if (signal?.aborted) listener();
  else signal?.addEventListener('abort', listener, { once: true });
  return () => signal?.removeEventListener('abort', listener);
}

// A middleware finds itself by a `mark`: a symbol that it carries as a property. Its own identity would not
// do, because `when` and `aiOnly` register a copy.

/** The property that marks a middleware, to spread into its definition. */
export function markedWith(mark: symbol): object {
  return { [mark]: true };
}

/** Whether the marked middleware is in the `use` option of this call's handler. */
export function isOnHandler(mark: symbol, ctx: Context): boolean {
  const registration = callOf(ctx).dispatcher.registry.handlers.get(ctx.contract);
  return !!registration?.use.some((each) => mark in each);
}

/**
 * Where the marked middleware is registered, as text that is the same in every process with the same set-up:
 * `*#0` for the mediator's first middleware of that name, `Refund#0` for a handler's. A listener's has none.
 */
export function registrationOf(mark: symbol, ctx: Context): string | undefined {
  const { dispatcher } = callOf(ctx);
  const findIn = (owner: string, list: readonly StagedMiddleware[]): string[] => {
    const self = list.find((each) => mark in each);
    return self ? [`${owner}#${list.filter(({ name }) => name === self.name).indexOf(self)}`] : [];
  };
  const onHandlers = [...dispatcher.registry.handlers.values()].flatMap(({ contract, use }) =>
    findIn(contract.name, use),
  );
  return onHandlers.sort()[0] ?? findIn('*', dispatcher.middlewareOf(ctx.contract))[0];
}

/** The contracts that have a handler in this call's mediator. */
export function handledContracts(ctx: Context): Contract[] {
  return [...callOf(ctx).dispatcher.registry.handlers.keys()];
}

/** The contract of this name in this call's mediator. */
export function contractNamed(name: string, ctx: Context): Contract | undefined {
  return callOf(ctx).dispatcher.registry.named(name);
}

/** Whether a contract has access checks: `approval`, or a pure guard such as `authorize`. */
export function hasAccessChecks(contract: Contract, ctx: Context): boolean {
  return !!contract.approval || callOf(ctx).dispatcher.pureGuardsOf(contract).length > 0;
}

/** A nested call that is checked and not run. */
export interface AccessRequest extends Pick<CallOptions, 'caller' | 'values'> {
  readonly contract: Contract;
  /** Gives the parsed input. It is called only if a check reads the input, and may throw. */
  readonly readInput: () => unknown;
  /** Whether a person may be asked for approval. Otherwise a call that needs it does not pass. */
  readonly mayAsk: boolean;
}

/** Whether a call nested in this one would pass its access checks. One that throws has not passed. */
export async function passesAccessChecks(ctx: Context, request: AccessRequest): Promise<boolean> {
  const { contract, caller, values, readInput, mayAsk } = request;
  const parent = ctx as CallContext;
  const { dispatcher } = parent.call;
  const call = new Call(dispatcher, { contract, input: undefined, options: { caller, values }, parent });
  const nested = new CallContext(call, undefined, parent.abortSignal, undefined);
  Object.defineProperty(nested, 'input', { get: readInput });
  let hasPassed = false;
  const check = compose(dispatcher.pureGuardsOf(contract), async (guarded) => {
    if (mayAsk) await enforceApproval(guarded);
    hasPassed = !(await needsApproval(guarded));
  });
  return dispatcher
    .withCallScope(check)(nested)
    .then(
      () => hasPassed,
      () => false,
    );
}
