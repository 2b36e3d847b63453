import { sleep } from '../core/async/sleep.js';
import type { Context } from '../core/contracts/context.js';
import { defineMiddleware, type Next, type StagedMiddleware } from '../core/contracts/middleware.js';
import { checkOptions, DELAY } from '../core/setup/option-rules.js';

/** Runs a stream again a while after each time it ends, until the reader leaves or it fails. */
export function refreshEvery(intervalMs: number): StagedMiddleware {
  checkOptions('refreshEvery', { intervalMs }, { intervalMs: DELAY }, ['intervalMs']);

  async function repeat(ctx: Context, next: Next): Promise<never> {
    for (;;) {
      await next();
      // A reader who leaves aborts the signal, which ends this loop.
      await sleep(intervalMs, ctx.signal);
    }
  }

  return defineMiddleware({
    name: 'refreshEvery',
    stage: 'app',
    run: (ctx, next) => (ctx.contract.kind === 'stream' ? repeat(ctx, next) : next()),
  });
}
