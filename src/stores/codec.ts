import { DevalueError, parse, stringify } from 'devalue';

const PREFIX = '1:';

// devalue would bring a Node buffer back as a Uint8Array, whose `toString` means something else.
const NodeBuffer = (
  globalThis as { Buffer?: { isBuffer(value: unknown): boolean; from(bytes: Uint8Array): unknown } }
).Buffer;
const REDUCERS = {
  Buffer: (value: unknown) => NodeBuffer?.isBuffer(value) && new Uint8Array(value as Uint8Array),
};
const REVIVERS = { Buffer: (bytes: Uint8Array) => NodeBuffer?.from(bytes) ?? bytes };

/**
 * Serializes a value: the format version, a colon, and devalue's JSON. Dates, bigints, maps, sets, bytes,
 * `undefined` and cycles survive. A function or a class instance throws, naming where it is.
 */
export function encode(value: unknown): string {
  try {
    return PREFIX + stringify(value, REDUCERS);
  } catch (cause) {
    if (!(cause instanceof DevalueError)) throw cause;
    throw new TypeError(
      `Only plain data can be stored, and the value${cause.path && ` at ${cause.path}`} is not. ${cause.message}.`,
      { cause },
    );
  }
}

/** Whether a value is plain data, which `encode` accepts. */
export function isPlain(value: unknown): boolean {
  try {
    return !!encode(value);
  } catch {
    return false;
  }
}

/** A fresh copy of the value that `encode` was given. Text of any other format version throws. */
export function decode<Value = unknown>(text: string): Value {
  if (text.startsWith(PREFIX)) return parse(text.slice(PREFIX.length), REVIVERS);
  const version = /^\d{1,9}(?=:)/.exec(text)?.[0];
  throw new Error(
    version
      ? `A stored value has format version ${version}, and this release reads version 1. Upgrade tool-mediator.`
      : 'A stored value has no format version, so tool-mediator did not write it.',
  );
}
