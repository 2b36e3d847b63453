import { stringify, unflatten } from 'devalue';
import { toJson } from '../../schema/json/to-json.js';

/**
 * The format in which our server answers our client, version 1: devalue's JSON of `{ value }`. Plain JSON would
 * lose the type of a date that no schema describes, and would not say that the result is parsed already.
 * What devalue cannot carry, such as a class instance, is sent as `{ json }` instead.
 */
export const TYPED_JSON = 'application/vnd.tool-mediator.v1+json';

/** The content type of a stream whose items are in that format, and which closes with an `end` event. */
export const TYPED_EVENTS = 'text/event-stream; format=tool-mediator.v1';

/** A result with its types intact or, failing that, as plain JSON. */
export type TypedResult = { readonly value: unknown } | { readonly json: unknown };

/** Whether a request asks for this format, as those of `viaHttp` do. */
export function acceptsTypedJson({ headers }: Request): boolean {
  return !!headers.get('accept')?.includes(TYPED_JSON);
}

/** Writes a result or an item. */
export function writeTypedJson(value: unknown): string {
  try {
    return stringify({ value }, { Bytes: ownBytes });
  } catch {
    return stringify({ json: toJson(value) });
  }
}

/** Reads what `writeTypedJson` wrote, once it has been parsed as JSON. */
export function readTypedJson(json: unknown): TypedResult {
  return unflatten(json as unknown[], { Bytes: (buffer: ArrayBuffer) => new Uint8Array(buffer) });
}

/** devalue would send the whole buffer behind a view, which may hold other data. */
function ownBytes(value: unknown): ArrayBuffer | undefined {
  if (value instanceof Uint8Array) return new Uint8Array(value).buffer;
  if (ArrayBuffer.isView(value) && value.byteLength < value.buffer.byteLength)
    throw new TypeError('A partial view');
  return undefined;
}
