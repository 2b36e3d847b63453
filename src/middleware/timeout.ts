import type { Context } from '../core/contracts/context.js';
import { isAbort, MediatorError } from '../core/contracts/errors.js';
import { defineMiddleware, type Next, type StagedMiddleware } from '../core/contracts/middleware.js';
import { onAbort, reportSuppressed } from '../core/middleware-api.js';
import { checkOptions, DELAY } from '../core/setup/option-rules.js';
import { abandon } from './resilience/abandoned-work.js';

/**
 * Fails a call that takes too long with `timeout`, and aborts its handler's signal. For a stream it
 * limits the wait for each item; the time that the reader takes does not count.
 */
export function timeout(timeoutMs: number): StagedMiddleware {
  checkOptions('timeout', { timeoutMs }, { timeoutMs: DELAY }, ['timeoutMs']);
  return defineMiddleware({
    name: 'timeout',
    stage: 'attempt',
    run: (ctx, next) => runWithin(timeoutMs, ctx, next),
  });
}

/** Aborts with the timeout error as the reason, so that the handler can tell a timeout from the caller's abort. */
function runWithin(timeoutMs: number, ctx: Context, next: Next): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const controller = new AbortController();
    const { signal } = controller;
    const stopWatching = onAbort(ctx, (reason) => controller.abort(reason));
    let timer: ReturnType<typeof setTimeout> | undefined = setTimeout(expire, timeoutMs);

    function expire(): void {
      // If the caller aborted first, the signal keeps their reason, and the abort stays an abort.
      controller.abort(timedOut(ctx, timeoutMs));
      stopWatching();
      abandon(ctx, signal.reason, work);
      reject(signal.reason);
      work.catch((error) => isAbort(error, signal) || reportSuppressed(error, ctx));
    }

    async function emit(item: unknown): Promise<boolean> {
      signal.throwIfAborted();
      clearTimeout(timer);
      const wantsMore = await ctx.emit?.(item);
      clearTimeout(timer);
      // Once the stream has ended, `timer` is undefined and is not started again.
      timer &&= setTimeout(expire, timeoutMs);
      return !!wantsMore;
    }

    const work = next(ctx.emit ? { signal, emit } : { signal });
    work.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      timer = undefined;
      stopWatching();
    });
  });
}

function timedOut({ contract }: Context, timeoutMs: number): MediatorError {
  return new MediatorError(
    'timeout',
    `${contract.name} gave no answer within ${timeoutMs} ms. It may or may not have taken effect.`,
  );
}
