import type { Context } from '../../core/contracts/context.js';
import type { CallContext } from '../../core/pipeline/call-context.js';

/** Calls back when the call is aborted, at once if it has been. Returns the function that stops watching. */
export function onAbort(ctx: Context, callback: (reason: unknown) => void): () => void {
  // `ctx.signal` would make a signal for each call that has none.
  const signal = (ctx as CallContext).abortSignal;
  const listener = (): void => callback(signal?.reason);
  if (signal?.aborted) listener();
  else signal?.addEventListener('abort', listener, { once: true });
  return () => signal?.removeEventListener('abort', listener);
}

/** Waits, unless the signal aborts first. */
export function sleep(durationMs: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = (): void => {
      clearTimeout(timer);
      reject(signal.reason);
    };
    const timer = setTimeout(() => {
      signal.removeEventListener('abort', abort);
      resolve();
    }, durationMs);
    signal.addEventListener('abort', abort, { once: true });
  });
}
