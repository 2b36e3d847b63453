import type { Context } from '../contracts/context.js';
import { builtInKey } from '../contracts/keys.js';
import { printableError } from '../text/printable-error.js';
import { callOf } from './call-context.js';

/** What has been reported, so that an error which passes up through several calls counts once. */
interface Reported {
  /** Held weakly, since a stream may run for days. */
  readonly objects: WeakSet<object>;
  /** The last thrown string or number, which a `WeakSet` cannot hold. */
  lastPrimitive?: unknown;
}

const reportedKey = /* @__PURE__ */ builtInKey<Reported>('reported');

/** Tells the mediator's `onError` hooks of a failure, unless they have heard of it in this top-level call. */
export function reportFailure(error: unknown, ctx: Context): void {
  if (callOf(ctx).dispatcher.errorHooks.length > 0) reportSuppressed(error, ctx);
}

/** Reports a failure that no caller will see: to `onError`, or to the console when there is none. */
export function reportSuppressed(error: unknown, ctx: Context): void {
  if (!markReported(error, ctx)) return;
  const { errorHooks } = callOf(ctx).dispatcher;
  if (errorHooks.length === 0) print(error, ctx);
  for (const hook of errorHooks) {
    // A broken hook must not replace the error that it was told of.
    (async () => hook(error, ctx))().catch((hookError) => print(hookError, ctx));
  }
}

/** Hides from the hooks an error that only wraps errors which they have been given already. */
export function skipErrorHooks<Wrapper extends Error>(wrapper: Wrapper, ctx: Context): Wrapper {
  if (callOf(ctx).dispatcher.errorHooks.length > 0) markReported(wrapper, ctx);
  return wrapper;
}

/** Records an error as reported. Returns false if it already was, in this top-level call. */
function markReported(error: unknown, ctx: Context): boolean {
  const { root } = callOf(ctx);
  const reported = root.get(reportedKey) ?? { objects: new WeakSet() };
  root.set(reportedKey, reported);
  if (Object(error) === error) {
    if (reported.objects.has(error as object)) return false;
    reported.objects.add(error as object);
    return true;
  }
  const isNew = !('lastPrimitive' in reported) || reported.lastPrimitive !== error;
  reported.lastPrimitive = error;
  return isNew;
}

function print(error: unknown, ctx: Context): void {
  console.error('tool-mediator: %s failed (call %s):', ctx.contract.name, ctx.id, printableError(error));
}
