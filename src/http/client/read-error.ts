import { type ErrorCode, MediatorError } from '../../core/contracts/errors.js';
import { isRecord } from '../../core/setup/is-record.js';
import { readBytes } from '../../tools/request/read-bytes.js';
import type { Binding } from '../wire/binding.js';
import { decodeBody } from '../wire/body.js';
import { fromProblem } from '../wire/problem.js';
import { parseRedacted, type Redact } from './redact.js';
import { type Sent, unknownOutcomeWarning } from './send.js';

const MAX_BODY_BYTES = 256 * 1024;
const MAX_REASON_CHARS = 500;

const CODES: Record<number, ErrorCode> = {
  400: 'invalid_input',
  401: 'unauthenticated',
  403: 'forbidden',
  404: 'not_found',
  408: 'timeout',
  409: 'conflict',
  410: 'not_found',
  412: 'conflict',
  413: 'invalid_input',
  422: 'invalid_input',
  429: 'rate_limited',
  501: 'no_handler',
  504: 'timeout',
};

/** The error for a response whose status is not 2xx. */
export async function readError(
  { response, isSeeOther }: Sent,
  binding: Binding,
  redact: Redact,
): Promise<MediatorError> {
  const { status, headers } = response;
  // The status says enough if the body is too long or breaks off.
  const bytes = await readBytes(response, MAX_BODY_BYTES).catch(() => undefined);
  const body = readErrorBody(bytes ? decodeBody(bytes, headers.get('content-type')) : '', redact);
  const ours = fromProblem(body);
  if (ours && !isSeeOther) return ours;
  const code = CODES[status] ?? (status >= 500 ? 'unavailable' : 'rejected');
  // A wait would be for the result's address, and invite a repeat of the write.
  const retryAfterMs = isSeeOther ? undefined : retryAfterOf(headers);
  // A refusal tells the caller what to change. A server's own failure may hold a stack trace.
  const reason = status < 500 ? reasonIn(body) : '';
  const mayHaveActed = isSeeOther || (status >= 500 && status !== 501 && status !== 503);
  const message = [
    `${binding.contract.name} failed with HTTP ${status}${reason && `: ${reason}`}`,
    /[.!?…]$/.test(reason) ? '' : '.',
    mayHaveActed ? unknownOutcomeWarning(binding) : '',
    retryAfterMs === undefined ? '' : ` Try again in ${Math.ceil(retryAfterMs / 1000)} s.`,
  ].join('');
  return new MediatorError(code, message, {
    details: { status, body, ...(retryAfterMs !== undefined && { retryAfterMs }) },
  });
}

/** The body of an error, as JSON if it is that. */
export function readErrorBody(text: string, redact: Redact): unknown {
  try {
    return parseRedacted(text, redact);
  } catch {
    return redact(text);
  }
}

/** One short line. JSON is kept whole, since APIs list the bad fields in every possible way. */
function reasonIn(body: unknown): string {
  const texts = isRecord(body) ? Object.values(body) : [body];
  const text = texts.length === 1 && typeof texts[0] === 'string' ? texts[0] : JSON.stringify(body);
  const line = text.replace(/[\s\p{Cc}\p{Cf}]+/gu, ' ').trim();
  if (line.startsWith('<') || line === '{}') return '';
  const characters = [...line];
  return characters.length > MAX_REASON_CHARS ? `${characters.slice(0, MAX_REASON_CHARS).join('')}…` : line;
}

/** `Retry-After` is seconds or a date. A date is measured by the server's own clock, where it gives one. */
export function retryAfterOf(headers: Headers): number | undefined {
  const text = headers.get('retry-after') ?? '';
  if (/^\d{1,9}(\.\d+)?$/.test(text)) return Math.ceil(Number(text) * 1000);
  const waitMs = /[a-z]/i.test(text)
    ? Date.parse(text) - (Date.parse(headers.get('date') ?? '') || Date.now())
    : NaN;
  return Number.isNaN(waitMs) ? undefined : Math.max(0, waitMs);
}
