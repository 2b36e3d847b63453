import { type Middleware, type StagedMiddleware, toStaged } from '../../core/contracts/middleware.js';

/** The middleware that a wrapper was given. In untyped code a second one, perhaps a guard, would be lost. */
export function onlyOne(owner: string, [first, second]: readonly unknown[]): StagedMiddleware {
  // A number is the index that `list.map(aiOnly)` adds.
  if (second === undefined || typeof second === 'number') return toStaged(first as Middleware);
  throw new TypeError(`${owner} takes one middleware. Wrap each in its own ${owner}().`);
}
