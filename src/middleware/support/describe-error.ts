const MAX_CHARS = 2_000;
const MAX_CAUSES = 3;

/** An error as plain data whose text is safe to print. */
export interface DescribedError {
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  readonly cause?: DescribedError;
}

/** Text cut to length and kept on one line, with nothing in it that a terminal would obey. */
export function oneLine(text: unknown): string {
  return String(text)
    .slice(0, MAX_CHARS)
    .replace(
      /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
      (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
}

/** Loggers print an `Error`'s message raw, and the message may quote a model. */
export function describeError(error: unknown, causes: number = MAX_CAUSES): DescribedError {
  if (!(error instanceof Error)) {
    return { name: typeof error, message: Object(error) === error ? 'Not an Error' : oneLine(error) };
  }
  const name = oneLine(error.name);
  const message = oneLine(error.message);
  const frames = (error.stack ?? '')
    .replace(error.message, '')
    .split('\n')
    .filter((line) => /^\s+at /.test(line));
  return {
    name,
    message,
    stack: [`${name}: ${message}`, ...frames.map(oneLine)].join('\n'),
    ...(error.cause !== undefined && causes > 0 && { cause: describeError(error.cause, causes - 1) }),
  };
}
