import type { Context } from '../contracts/context.js';
import { printableError } from '../text/printable-error.js';
import { callOf } from './call-context.js';

/** Tells the mediator's `onError` hooks of a failure, unless they have heard of it in this top-level call. */
export function reportFailure(error: unknown, ctx: Context): void {
  if (callOf(ctx).dispatcher.errorHooks.length > 0) reportHidden(error, ctx);
}

/** Reports a failure that no caller will see: to `onError`, or to the console when there is none. */
export function reportHidden(error: unknown, ctx: Context): void {
  if (!markReported(error, ctx)) return;
  const { errorHooks } = callOf(ctx).dispatcher;
  if (errorHooks.length === 0) print(error, ctx);
  for (const hook of errorHooks) {
    // A broken hook must not replace the error that it was told of.
    (async () => hook(error, ctx))().catch((hookError) => print(hookError, ctx));
  }
}

/** Keeps the hooks from hearing of an error that only wraps what they have heard already. */
export function skipHooks<Wrapper extends Error>(wrapper: Wrapper, ctx: Context): Wrapper {
  if (callOf(ctx).dispatcher.errorHooks.length > 0) markReported(wrapper, ctx);
  return wrapper;
}

/** False if the error has been reported before. Errors are held weakly, since a stream may run for days. */
function markReported(error: unknown, ctx: Context): boolean {
  const { root } = callOf(ctx);
  if (Object(error) === error) {
    root.reported ??= new WeakSet();
    return !root.reported.has(error as object) && !!root.reported.add(error as object);
  }
  const last = root.lastReported;
  root.lastReported = { error };
  return !last || last.error !== error;
}

function print(error: unknown, ctx: Context): void {
  console.error('tool-mediator: %s failed (call %s):', ctx.contract.name, ctx.id, printableError(error));
}
