import { MediatorError } from '../core/contracts/errors.js';

/** The error for a call that did not run because a check, such as its rate limit, could not reach the store. */
export function storeUnavailable(contract: string, check: string, cause: unknown): MediatorError {
  return new MediatorError(
    'unavailable',
    `${contract} did not run, because the store for its ${check} is unavailable. Try again later.`,
    { cause },
  );
}
