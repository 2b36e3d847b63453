import { setOwn } from './values.js';

/** Deep enough for any real value, and shallow enough for `JSON.stringify` and `structuredClone`. */
const MAX_DEPTH = 256;
/** One object reached along many paths is copied once per path, which can grow without end. */
const MAX_OBJECTS = 5_000_000;
const LONE_SURROGATE = /\p{Surrogate}/gu;

interface Walk {
  readonly ancestors: object[];
  objects: number;
}

/**
 * A copy of any value that JSON can carry. It never throws, and whatever cannot be carried is replaced
 * by a note in brackets rather than left out.
 */
export function toJson(value: unknown): unknown {
  return convert(value, { ancestors: [], objects: 0 }) ?? null;
}

function convert(value: unknown, walk: Walk): unknown {
  switch (typeof value) {
    case 'string':
      return wellFormed(value);
    case 'number':
      return Number.isFinite(value) ? value : String(value);
    case 'bigint':
      return String(value);
    case 'function':
    case 'symbol':
      return `[${typeof value}]`;
    case 'object':
      return value === null ? null : convertGuarded(value, walk);
    default:
      return value;
  }
}

function convertGuarded(value: object, walk: Walk): unknown {
  const { ancestors } = walk;
  if (ancestors.includes(value)) return '[circular reference]';
  if (ancestors.length >= MAX_DEPTH) return '[nested too deeply]';
  if (++walk.objects > MAX_OBJECTS) return '[too many values]';
  ancestors.push(value);
  try {
    return convertObject(value, walk);
  } catch {
    return '[unreadable]';
  } finally {
    ancestors.pop();
  }
}

function convertObject(value: object, walk: Walk): unknown {
  if (Array.isArray(value)) return convertItems(value, walk);
  if (Object.getPrototypeOf(value) !== Object.prototype) {
    if (value instanceof Date) return value.toJSON() ?? '[invalid date]';
    if (value instanceof Set) return convertItems([...value], walk);
    if (value instanceof Map) {
      const hasTextKeys = [...value.keys()].every((key) => typeof key === 'string');
      return hasTextKeys ? convertFields(Object.fromEntries(value), walk) : convertItems([...value], walk);
    }
    if (value instanceof ArrayBuffer) return toBase64(new Uint8Array(value));
    if (value instanceof Uint8Array) return toBase64(value);
    if (value instanceof DataView)
      return toBase64(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    if (ArrayBuffer.isView(value)) return convertItems([...(value as Float64Array)], walk);
    // Its message is masked like that of a thrown one.
    if (value instanceof Error) return `[${value.name}]`;
    if (value instanceof RegExp) return String(value);
  }
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON === 'function') return convert(toJSON.call(value), walk);
  // A Promise, a Blob or a class with only private fields would otherwise pass for an empty object.
  const tag = (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] ?? classOf(value);
  return tag && Object.keys(value).length === 0 ? `[${tag}]` : convertFields(value, walk);
}

function classOf(value: object): string | undefined {
  const name: string | undefined = Object.getPrototypeOf(value)?.constructor?.name;
  return name === 'Object' ? undefined : name;
}

function convertItems(items: readonly unknown[], walk: Walk): unknown[] {
  const copy: unknown[] = [];
  for (const item of items) copy.push(convert(item, walk) ?? null);
  return copy;
}

function convertFields(fields: object, walk: Walk): Record<string, unknown> {
  const copy: Record<string, unknown> = {};
  for (const key of Object.keys(fields)) {
    let field: unknown;
    try {
      field = convert((fields as Record<string, unknown>)[key], walk);
    } catch {
      field = '[unreadable]';
    }
    if (field !== undefined) setOwn(copy, wellFormed(key), field);
  }
  return copy;
}

/** Replaces half a surrogate pair, for which providers refuse the whole request. */
export function wellFormed(text: string): string {
  return (text as { isWellFormed?(): boolean }).isWellFormed?.()
    ? text
    : text.replace(LONE_SURROGATE, '\uFFFD');
}

function toBase64(bytes: Uint8Array): string {
  const CHUNK = 0x2000;
  let binary = '';
  for (let start = 0; start < bytes.length; start += CHUNK) {
    binary += String.fromCharCode(...bytes.subarray(start, start + CHUNK));
  }
  return btoa(binary);
}

/** The bytes that base64 spells. It throws on other text. */
export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0));
}
