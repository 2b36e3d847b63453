import { defineMiddleware, type Middleware, type StagedMiddleware } from '../core/contracts/middleware.js';
import { singleMiddleware } from './when.js';

/** Runs a middleware, in its own stage, only for calls that come from a model, nested ones included. */
export function aiOnly<Input = unknown, Services = unknown>(
  middleware: Middleware<Input, Services>,
): StagedMiddleware<Input, Services>;
export function aiOnly(...given: Middleware[]): StagedMiddleware {
  const inner = singleMiddleware('aiOnly', given);
  return defineMiddleware({
    ...inner,
    run: (ctx, next) => (ctx.origin.kind === 'ai' ? inner.run(ctx, next) : next()),
  });
}
