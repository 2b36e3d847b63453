import type { Context } from '../../core/contracts/context.js';
import { defineMiddleware, type Next, type StagedMiddleware } from '../../core/contracts/middleware.js';
import { reportSuppressed } from '../../core/middleware-api.js';
import { type EventWindowOptions, windowKeyFunction } from './window.js';

const MAX_OPEN_WINDOWS = 10_000;

/** Holds events for a window that the first one opens, then delivers the latest. `publish` does not wait. */
export function sample<Input = unknown, Services = unknown>(
  options: EventWindowOptions<Input, Services>,
): StagedMiddleware<Input, Services> {
  const keyOf = windowKeyFunction('sample', options);
  const latest = new Map<string, { ctx: Context; next: Next }>();

  function deliver(key: string): void {
    const held = latest.get(key);
    latest.delete(key);
    // The publisher has moved on, and its signal may have aborted for reasons of its own.
    held?.next({ signal: new AbortController().signal }).catch((error) => reportSuppressed(error, held.ctx));
  }

  return defineMiddleware({
    name: 'sample',
    stage: 'app',
    async run(ctx, next) {
      if (ctx.contract.kind !== 'event') return next();
      const key = await keyOf(ctx);
      if (!latest.has(key)) {
        // With no room to hold it, an early event is better than a lost one.
        if (latest.size >= MAX_OPEN_WINDOWS) return next();
        setTimeout(deliver, options.windowMs, key);
      }
      latest.set(key, { ctx, next });
      return undefined;
    },
  });
}
