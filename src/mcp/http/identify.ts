import type { Caller } from '../../core/contracts/context.js';
import { type ErrorCode, isPublic, type MediatorError } from '../../core/contracts/errors.js';
import { type Authenticate, runAuthenticate } from '../../tools/request/authenticate.js';
import { refusal } from './refusal.js';

const STATUSES: Partial<Record<ErrorCode, number>> = {
  forbidden: 403,
  rate_limited: 429,
  unavailable: 503,
  timeout: 504,
};

/** Names a request's caller with `authenticate`. If it fails in any way, the request is refused. */
export async function identify(
  request: Request,
  authenticate: Authenticate | undefined,
): Promise<{ caller?: Caller; refused?: Response }> {
  try {
    return await runAuthenticate(request, authenticate);
  } catch (error) {
    if (!isPublic(error)) {
      console.error('tool-mediator: authenticate failed:', error);
      return { refused: refusal(500, 'The request failed with an internal error.') };
    }
    return { refused: toResponse(error) };
  }
}

function toResponse({ code, message, details }: MediatorError): Response {
  const status = STATUSES[code] ?? 401;
  const headers = new Headers(status === 401 ? { 'www-authenticate': 'Bearer' } : {});
  const seconds = Math.ceil((details?.retryAfterMs ?? Number.NaN) / 1000);
  if (Number.isFinite(seconds)) headers.set('retry-after', String(Math.max(0, seconds)));
  return refusal(status, message, headers);
}
