import type { Issue } from './schema.js';

/** Why a call failed. The set is closed, so every transport can map all of it. */
export type ErrorCode =
  | 'invalid_input'
  | 'invalid_output'
  | 'no_handler'
  | 'unauthenticated'
  | 'forbidden'
  | 'approval_required'
  | 'not_found'
  | 'conflict'
  | 'rejected'
  | 'rate_limited'
  | 'timeout'
  | 'unavailable'
  | 'internal';

/** Facts about a failure, for code to act on. */
export interface ErrorDetails {
  /** With `invalid_input` and `invalid_output`: each bad field. */
  readonly issues?: readonly Issue[];
  /** With `rate_limited` and `unavailable`: how long to wait before trying again. */
  readonly retryAfterMs?: number;
  readonly [fact: string]: unknown;
}

const BRAND = Symbol.for('tool-mediator.error');
const LISTED_ISSUES = 10;

/** A failure whose code and message a model or an HTTP client may read. Any other error is masked. */
export class MediatorError extends Error {
  override readonly name = 'MediatorError';
  readonly code: ErrorCode;
  readonly details: ErrorDetails | undefined;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown; details?: ErrorDetails }) {
    super(message, options);
    this.code = code;
    this.details = options?.details;
    Object.defineProperty(this, BRAND, { value: true });
  }

  /** `instanceof` also recognises an error made by a second copy of this package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore-start lint/complexity/noThisInStatic: `this` is the subclass being asked about
    if (this !== MediatorError) return super[Symbol.hasInstance](value);
    // biome-ignore-end lint/complexity/noThisInStatic: as above
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}

/** Whether an error's message may be shown to a model or an HTTP client. */
export function isPublic(error: unknown): error is MediatorError {
  return error instanceof MediatorError && error.code !== 'internal' && error.code !== 'invalid_output';
}

/** Whether an error comes from aborting this signal. An abort does not count as a failure. */
export function isAbort(error: unknown, signal: AbortSignal | undefined): boolean {
  return !!signal?.aborted && (error === signal.reason || (error as Error | null)?.name === 'AbortError');
}

/** What a model or a client is told of an error: the error itself if public, else a fixed sentence. */
export function toPublicError(error: unknown, callId: string): MediatorError {
  if (isPublic(error)) return error;
  return new MediatorError(
    'internal',
    `The call failed with an internal error and may or may not have taken effect. Call id: ${callId}`,
  );
}

/** The error for a value that does not fit its schema, naming each bad field. */
export function invalid(side: 'input' | 'output', contract: string, found: readonly Issue[]): MediatorError {
  const issues = found.map(({ path, message }) => ({ path, message }));
  const lines = issues
    .slice(0, LISTED_ISSUES)
    .map(({ path, message }) => (path.length > 0 ? `${formatPath(path)}: ${message}` : message));
  if (issues.length > LISTED_ISSUES) lines.push(`and ${issues.length - LISTED_ISSUES} more`);
  return new MediatorError(`invalid_${side}`, `Invalid ${side} for ${contract}. ${lines.join('; ')}`, {
    details: { issues },
  });
}

/** A path as code would write it. An odd key may be a model's own text, so it is truncated and quoted. */
export function formatPath(path: readonly PropertyKey[]): string {
  return path.reduce<string>((text, step) => {
    if (typeof step === 'number') return `${text}[${step}]`;
    const key = String(step);
    return `${text && `${text}.`}${/^[\w$-]{1,64}$/.test(key) ? key : JSON.stringify(key.slice(0, 64))}`;
  }, '');
}
