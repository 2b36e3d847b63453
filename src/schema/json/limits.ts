/** Limits on the arguments that a model or a client sends. */
export interface Limits {
  /** Their size as JSON in UTF-8. Default: 1 MiB. */
  readonly maxInputBytes?: number;
  /** How deeply their objects and arrays nest. Default: 64. */
  readonly maxInputDepth?: number;
}

/** The default of `maxInputBytes`. */
export const MAX_INPUT_BYTES = 1024 * 1024;
/** The default of `maxInputDepth`. */
export const MAX_INPUT_DEPTH = 64;

/** A number, the thing that `measure` undercounts most, takes at most this many times its count. */
const MOST_UNDERCOUNTED = 25;
const TOO_DEEP = -1;

/** The limit that a JSON value is past, in words. It stops looking as soon as it knows. */
export function exceededLimit(value: unknown, limits: Limits): string | undefined {
  const { maxInputBytes = MAX_INPUT_BYTES, maxInputDepth = MAX_INPUT_DEPTH } = limits;
  const atLeast = measure(value, maxInputDepth, maxInputBytes);
  if (atLeast === TOO_DEEP)
    return `It is nested deeper than the limit of ${maxInputDepth} levels (maxInputDepth)`;
  if (atLeast * MOST_UNDERCOUNTED <= maxInputBytes) return undefined;
  const bytes = atLeast > maxInputBytes ? atLeast : new TextEncoder().encode(JSON.stringify(value)).length;
  return bytes > maxInputBytes
    ? `It is larger than the limit of ${maxInputBytes} bytes (maxInputBytes)`
    : undefined;
}

/** A lower bound on a value's size as JSON, counted no further than `room`. */
function measure(value: unknown, levels: number, room: number): number {
  if (typeof value === 'string') return value.length + 2;
  if (typeof value !== 'object' || value === null) return 1;
  if (levels <= 0) return TOO_DEEP;
  let size = 1;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && size <= room; index++) {
      const item = measure(value[index], levels - 1, room - size);
      if (item === TOO_DEEP) return TOO_DEEP;
      size += item + 1;
    }
    return size;
  }
  for (const key in value) {
    const field = measure((value as Record<string, unknown>)[key], levels - 1, room - size);
    if (field === TOO_DEEP) return TOO_DEEP;
    size += key.length + field + 1;
    if (size > room) break;
  }
  return size;
}
