import type { Caller } from '../core/context.js';
import { type ErrorCode, isPublic } from '../core/errors.js';
import { refusal } from './refusal.js';

type Authenticated = Caller | Response | undefined;

/** The hook that names a request's caller. */
export type Authenticate = (request: Request) => Authenticated | Promise<Authenticated>;

const STATUSES: Partial<Record<ErrorCode, number>> = { forbidden: 403, rate_limited: 429, unavailable: 503 };

/** Runs the hook. If it fails in any way, the request is refused. */
export async function identify(
  request: Request,
  authenticate: Authenticate | undefined,
): Promise<{ caller?: Caller; refused?: Response }> {
  try {
    const answer = await authenticate?.(request);
    if (!answer) return {};
    if (typeof (answer as Caller).id === 'string') return { caller: answer as Caller };
    // Not `instanceof`: Node servers put a `Response` of their own in place of the global one.
    if (typeof (answer as Response).arrayBuffer === 'function') return { refused: answer as Response };
    throw new TypeError('authenticate must return a caller with a string id, a Response or undefined.');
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
