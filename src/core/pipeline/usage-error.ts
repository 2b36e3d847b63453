// A usage error says that a call was made wrongly: its input is invalid, or its contract has no handler.
// It may pass up through other calls, so it remembers which call it is about.
import type { MediatorError } from '../contracts/errors.js';
import type { Call } from './call.js';

const CALL = Symbol.for('tool-mediator.usageErrorOf');

/** Marks an error as the usage error of this call. */
export function usageError(call: Call, error: MediatorError): MediatorError {
  return Object.defineProperty(error, CALL, { value: call });
}

/** Whether this is a usage error that came from another call, such as one that the handler made. */
export function isUsageErrorOfAnotherCall(error: unknown, call: Call): boolean {
  return ((error as { [CALL]?: Call } | undefined)?.[CALL] ?? call) !== call;
}
