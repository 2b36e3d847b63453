// Consoles and loggers print an error's message raw, and the message may quote a model or a user.
import { oneLine } from './printable.js';

const MAX_DEPTH = 3;
const MAX_LISTED_ERRORS = 10;
const MAX_INSPECTED_OBJECTS = 200;
const STACK_FRAME = /^\s+at /;

/** An error as plain data, with all of its text escaped. */
export interface DescribedError {
  readonly name: string;
  readonly message: string;
  readonly code?: string;
  readonly stack?: string;
  readonly cause?: DescribedError;
  /** The first few errors of an `AggregateError`. */
  readonly errors?: readonly DescribedError[];
}

/**
 * What to give `console.error` in place of anything thrown: the error itself if nothing in it needs
 * escaping, since a console shows that best, and otherwise its description.
 */
export function printableError(error: unknown): unknown {
  return isPrintable(error, new Set()) ? error : describeError(error);
}

/** Describes an error and its causes, for a structured log. */
export function describeError(error: unknown, depth: number = MAX_DEPTH): DescribedError {
  if (!(error instanceof Error)) {
    const text = Object(error) === error ? ((error as Error).message ?? 'Not an Error') : error;
    return { name: typeof error, message: oneLine(text) };
  }
  const { code, cause, errors } = error as Partial<AggregateError> & { code?: unknown };
  const name = oneLine(error.name);
  const message = oneLine(error.message);
  const frames = stackLines(error).filter((line) => STACK_FRAME.test(line));
  const describeInner = (inner: unknown): DescribedError => describeError(inner, depth - 1);
  return {
    name,
    message,
    ...(typeof code === 'string' && { code: oneLine(code) }),
    stack: [`${name}: ${message}`, ...frames.map(oneLine)].join('\n'),
    ...(depth > 0 && cause !== undefined && { cause: describeInner(cause) }),
    ...(depth > 0 &&
      Array.isArray(errors) && { errors: errors.slice(0, MAX_LISTED_ERRORS).map(describeInner) }),
  };
}

/** Without the message, whose own lines could pass for frames. */
function stackLines({ stack, message }: Error): string[] {
  return String(stack).replace(message, '').split('\n');
}

function isPrintable(value: unknown, seen: Set<unknown>): boolean {
  if (Object(value) !== value) return oneLine(value) === String(value);
  if (seen.has(value) || ArrayBuffer.isView(value)) return true;
  if (seen.add(value).size > MAX_INSPECTED_OBJECTS) return false;
  const { stack, ...fields } = Object.getOwnPropertyDescriptors(value);
  const parts: unknown[] = Object.entries(fields).flatMap(([key, field]) => [key, field.value]);
  if (value instanceof Map || value instanceof Set) parts.push([...value]);
  if (value instanceof Error) {
    const [heading, ...frames] = stackLines(value);
    // A line that is no frame is left from a message that has been replaced since.
    if (!frames.every((line) => STACK_FRAME.test(line))) return false;
    parts.push(value.name, value.message, heading, frames);
  } else {
    parts.push(stack?.value);
  }
  return parts.every((part) => isPrintable(part, seen));
}
