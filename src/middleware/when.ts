import type { Context } from '../core/contracts/context.js';
import {
  defineMiddleware,
  type Middleware,
  type StagedMiddleware,
  toStaged,
} from '../core/contracts/middleware.js';
import { reportSuppressed } from '../core/middleware-api.js';
import { checkFunction } from '../core/setup/check-options.js';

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
  const inner = singleMiddleware('when', given);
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
        reportSuppressed(error, ctx);
      }
      return applies ? inner.run(ctx, next) : next();
    },
  });
}

/** The middleware among a wrapper's arguments. A second one throws: it would be dropped, and may be a guard. */
export function singleMiddleware(wrapper: string, [first, second]: readonly unknown[]): StagedMiddleware {
  // A number is the index that `list.map(aiOnly)` adds.
  if (second === undefined || typeof second === 'number') return toStaged(first as Middleware);
  throw new TypeError(`${wrapper} takes one middleware. Wrap each in its own ${wrapper}().`);
}
