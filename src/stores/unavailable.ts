import { MediatorError } from '../core/contracts/errors.js';

/** The refusal of a call whose check, such as a rate limit, could not reach its store. */
export function storeUnavailable(contract: string, check: string, cause: unknown): MediatorError {
  return new MediatorError(
    'unavailable',
    `${contract} did not run, because the store for its ${check} is unavailable. Try again later.`,
    { cause },
  );
}
