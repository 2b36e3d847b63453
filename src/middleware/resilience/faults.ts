import { MediatorError } from '../../core/contracts/errors.js';

const NETWORK_CODE =
  /^(ECONN(REFUSED|RESET|ABORTED)|E(HOST|NET)(UNREACH|DOWN)|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|EPIPE|UND_ERR_(SOCKET|\w+_TIMEOUT))$/;
const MAX_CAUSES = 4;

/** Whether an error means that something broke, as opposed to a refusal or a result of the wrong shape. */
export function isFault(error: unknown): boolean {
  return !(error instanceof MediatorError) || error.code === 'internal' || isOutage(error);
}

/** Whether an error, or what caused it, says that a source could not be reached in time. */
export function isOutage(error: unknown, causes: number = MAX_CAUSES): boolean {
  if (error instanceof MediatorError && error.code !== 'internal') {
    return error.code === 'unavailable' || error.code === 'timeout';
  }
  if (typeof error !== 'object' || error === null) return false;
  const { name, code, cause } = error as Record<string, unknown>;
  if (name === 'TimeoutError' || (typeof code === 'string' && NETWORK_CODE.test(code))) return true;
  return causes > 0 && isOutage(cause, causes - 1);
}
