import { type ErrorCode, MediatorError } from '../../core/contracts/errors.js';
import type { Issue } from '../../core/contracts/schema.js';
import { isRecord } from '../../core/setup/is-record.js';

/** An error as RFC 9457 problem details. */
export interface Problem {
  readonly type: string;
  readonly title: string;
  readonly status: number;
  readonly detail: string;
  readonly code: ErrorCode;
  readonly issues?: readonly Issue[] | undefined;
  readonly retryAfterMs?: number | undefined;
}

/** The media type of problem details. */
export const PROBLEM_JSON = 'application/problem+json';
const TYPE_PREFIX = 'urn:tool-mediator:problem:';

/** The status and title that each code is answered with. */
export const PROBLEMS: Record<ErrorCode, readonly [status: number, title: string]> = {
  invalid_input: [400, 'Invalid input'],
  unauthenticated: [401, 'Unauthenticated'],
  forbidden: [403, 'Forbidden'],
  approval_required: [403, 'Approval required'],
  not_found: [404, 'Not found'],
  conflict: [409, 'Conflict'],
  rejected: [422, 'Rejected'],
  rate_limited: [429, 'Rate limited'],
  internal: [500, 'Internal error'],
  invalid_output: [500, 'Internal error'],
  no_handler: [501, 'No handler'],
  unavailable: [503, 'Unavailable'],
  timeout: [504, 'Timeout'],
};

/** An error that is answered with a more exact status than its code has, such as 413. */
export class HttpError extends MediatorError {
  readonly status: number;

  constructor(status: number, code: ErrorCode, message: string) {
    super(code, message);
    this.status = status;
  }
}

/** Describes a public error. Its other details are for the application's own code, and are not sent. */
export function toProblem(error: MediatorError): Problem {
  const { code, message, details } = error;
  const [status, title] = PROBLEMS[code] ?? PROBLEMS.internal;
  return {
    type: TYPE_PREFIX + code,
    title,
    status: error instanceof HttpError ? error.status : status,
    detail: message,
    code,
    issues: details?.issues?.map(({ path, message }) => ({ path, message })),
    retryAfterMs: Number.isFinite(details?.retryAfterMs) ? details?.retryAfterMs : undefined,
  };
}

/** The response for a public error. */
export function problemResponse(error: MediatorError, extraHeaders?: Record<string, string>): Response {
  const problem = toProblem(error);
  const { status, retryAfterMs } = problem;
  const headers = new Headers({ 'content-type': PROBLEM_JSON, ...extraHeaders });
  if (retryAfterMs !== undefined)
    headers.set('retry-after', String(Math.max(0, Math.ceil(retryAfterMs / 1000))));
  if (status === 401) headers.set('www-authenticate', 'Bearer');
  return new Response(JSON.stringify(problem), { status, headers });
}

/** The error that a problem stands for, if `toProblem` wrote it. */
export function fromProblem(body: unknown): MediatorError | undefined {
  if (!isRecord(body) || body.type !== TYPE_PREFIX + body.code) return undefined;
  const { code, detail, issues, retryAfterMs } = body as unknown as Problem;
  if (!Object.hasOwn(PROBLEMS, code) || typeof detail !== 'string') return undefined;
  const isIssue = (issue: Issue): boolean => Array.isArray(issue?.path) && typeof issue.message === 'string';
  const details = {
    ...(Array.isArray(issues) && { issues: issues.filter(isIssue) }),
    ...(typeof retryAfterMs === 'number' && { retryAfterMs }),
  };
  return new MediatorError(code, detail, Object.keys(details).length > 0 ? { details } : undefined);
}
