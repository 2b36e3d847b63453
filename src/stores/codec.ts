import { DevalueError, parse, stringify } from 'devalue';

const PREFIX = '1:';

/**
 * A value as text: the format version, a colon, and devalue's JSON. Dates, bigints, maps, sets, bytes,
 * `undefined` and cycles survive. A function or a class instance throws, naming where it is.
 */
export function encode(value: unknown): string {
  try {
    return PREFIX + stringify(value);
  } catch (cause) {
    if (!(cause instanceof DevalueError)) throw cause;
    throw new TypeError(
      `Only plain data can be stored, and the value${cause.path && ` at ${cause.path}`} is not. ${cause.message}.`,
      { cause },
    );
  }
}

/** A fresh copy of the value that `encode` was given. Text of any other format version throws. */
export function decode<Value = unknown>(text: string): Value {
  if (text.startsWith(PREFIX)) return parse(text.slice(PREFIX.length));
  const version = /^\d{1,9}(?=:)/.exec(text)?.[0];
  throw new Error(
    version
      ? `A stored value has format version ${version}, and this release reads version 1. Upgrade tool-mediator.`
      : 'A stored value has no format version, so tool-mediator did not write it.',
  );
}
