import { defineMiddleware, type StagedMiddleware } from '../../core/contracts/middleware.js';
import { memoryStore } from '../../stores/memory/store.js';
import { type EventWindowOptions, windowKeyFunction } from './window.js';

/** Lets an event through at once, then drops those that follow within the window. */
export function throttle<Input = unknown, Services = unknown>(
  options: EventWindowOptions<Input, Services>,
): StagedMiddleware<Input, Services> {
  const keyOf = windowKeyFunction('throttle', options);
  const windows = memoryStore();
  return defineMiddleware({
    name: 'throttle',
    stage: 'app',
    async run(ctx, next) {
      if (ctx.contract.kind !== 'event') return next();
      const isFirst = await windows.add(await keyOf(ctx), '', options.windowMs);
      return isFirst ? next() : undefined;
    },
  });
}
