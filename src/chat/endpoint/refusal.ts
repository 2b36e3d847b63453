import { type ErrorCode, isPublic } from '../../core/contracts/errors.js';

const STATUSES: Partial<Record<ErrorCode, number>> = {
  invalid_input: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  rejected: 422,
  rate_limited: 429,
  unavailable: 503,
  timeout: 504,
};

/** A refusal in plain text, because `useChat` shows a failed response's body as `error.message`. */
export function refusal(status: number, message: string, headers: Record<string, string> = {}): Response {
  return new Response(message, {
    status,
    headers: { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff', ...headers },
  });
}

/** The refusal that an error stands for, with a message that is safe to show. */
export function refusalFor(error: unknown, message: string): Response {
  if (!isPublic(error)) return refusal(500, message);
  const seconds = Math.ceil((error.details?.retryAfterMs ?? 0) / 1000);
  return refusal(STATUSES[error.code] ?? 500, message, seconds > 0 ? { 'retry-after': String(seconds) } : {});
}
