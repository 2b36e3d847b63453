import { callOf } from './call-context.js';
import type { Context } from './context.js';

/** Tells the mediator's `onError` hooks of a failure, unless they have heard of it in this top-level call. */
export function reportFailure(error: unknown, ctx: Context): void {
  if (!markReported(error, ctx)) return;
  for (const hook of callOf(ctx).dispatcher.errorHooks) {
    // A broken hook must not replace the error that it was told of.
    (async () => hook(error, ctx))().catch((hookError) => print(hookError, ctx));
  }
}

/** Reports a failure that no caller will see: to `onError`, or to the console when there is none. */
export function reportHidden(error: unknown, ctx: Context): void {
  if (callOf(ctx).dispatcher.errorHooks.length > 0) reportFailure(error, ctx);
  else print(error, ctx);
}

/** Notes an error as reported. False if it already was. */
export function markReported(error: unknown, ctx: Context): boolean {
  const { root } = callOf(ctx);
  root.reported ??= new Set();
  return !root.reported.has(error) && !!root.reported.add(error);
}

function print(error: unknown, ctx: Context): void {
  console.error('tool-mediator: %s failed (call %s):', ctx.contract.name, ctx.id, error);
}
