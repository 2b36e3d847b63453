import type { Caller } from '../core/contracts/context.js';
import { type ErrorCode, isPublic } from '../core/contracts/errors.js';
import { type Authenticate, runAuthenticate } from '../tools/authenticate.js';
import { refusal } from './refusal.js';

const STATUSES: Partial<Record<ErrorCode, number>> = { forbidden: 403, rate_limited: 429, unavailable: 503 };

/** Runs the hook. If it fails in any way, the request is refused. */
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
    const status = STATUSES[error.code] ?? 401;
    return {
      refused: refusal(status, error.message, status === 401 ? { 'www-authenticate': 'Bearer' } : {}),
    };
  }
}
