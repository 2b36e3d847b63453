import type { Context } from '../core/contracts/context.js';
import { defineMiddleware, type Middleware, type StagedMiddleware } from '../core/contracts/middleware.js';
import { reportHidden } from '../core/pipeline/report.js';
import { checkFunction } from '../core/setup/check-options.js';
import { onlyOne } from './support/only-one.js';

/**
 * Runs a middleware, in its own stage, only for calls that the predicate picks. A predicate that throws
 * fails the call, so a guard is never skipped by accident; an observer runs anyway.
 */
export function when<Input = unknown, Services = unknown>(
  predicate: (ctx: Context<Input, Services>) => boolean | undefined | Promise<boolean | undefined>,
  middleware: NoInfer<Middleware<Input, Services>>,
): StagedMiddleware<Input, Services>;
export function when(predicate: (ctx: Context) => unknown, ...given: Middleware[]): StagedMiddleware {
  checkFunction('when: predicate', predicate);
  const inner = onlyOne('when', given);
  return defineMiddleware({
    ...inner,
    // The predicate needs a call, and there is none yet when tools are listed.
    offers: undefined,
    async run(ctx, next) {
      let applies: unknown = true;
      try {
        const answer = predicate(ctx);
        applies = typeof answer === 'object' ? await answer : answer;
      } catch (error) {
        if (inner.stage !== 'observe') throw error;
        reportHidden(error, ctx);
      }
      return applies ? inner.run(ctx, next) : next();
    },
  });
}
