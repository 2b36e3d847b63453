import type { Context } from '../../core/contracts/context.js';
import { isAbort, MediatorError, toPublicError } from '../../core/contracts/errors.js';
import { wellFormed } from '../../schema/json/to-json.js';
import { truncateText } from './truncate.js';

const MAX_ERROR_CHARS = 4000;

/** A failure as a model reads it: "code: message". AI SDK 6 sends `message` and 7 sends `toString()`. */
class ToolError extends MediatorError {
  override toString(): string {
    return this.message;
  }
}

/** What a tool throws for a failed call: the signal's reason if it was aborted, else an error safe to show. */
export function toToolError(
  error: unknown,
  ctx: Context | undefined,
  signal: AbortSignal | undefined,
  note?: string,
): unknown {
  if (isAbort(error, signal)) return signal?.reason;
  const { code, message, details } = toPublicError(error, ctx?.id ?? 'none');
  const text = wellFormed(note ? `${note} ${message}` : message);
  return new ToolError(code, `${code}: ${truncateText(text, MAX_ERROR_CHARS)}`, { details });
}
