import { defineMiddleware, type Middleware, type StagedMiddleware, toStaged } from '../core/middleware.js';

/** Runs a middleware, in its own stage, only for calls that come from a model, nested ones included. */
export function aiOnly<Input = unknown, Services = unknown>(
  middleware: Middleware<Input, Services>,
): StagedMiddleware<Input, Services> {
  const inner = toStaged(middleware);
  return defineMiddleware({
    ...inner,
    run: (ctx, next) => (ctx.origin.kind === 'ai' ? inner.run(ctx, next) : next()),
  });
}
