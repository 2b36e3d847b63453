import { isRecord } from '../schema/json/values.js';

/** Reads a body, but stops as soon as it passes the limit. Undefined if it does. */
export async function readBytes(
  { body, headers }: Request | Response,
  maxBytes: number,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  if (!body) return new Uint8Array();
  if (Number(headers.get('content-length')) > maxBytes) return undefined;
  const chunks: Uint8Array[] = [];
  let size = 0;
  const reader = body.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      size += next.value.byteLength;
      if (size > maxBytes) return undefined;
      chunks.push(next.value);
    }
  } finally {
    // Cancelling is left to the caller: on a server it would close the connection before the refusal is sent.
    reader.releaseLock();
  }
  const bytes = new Uint8Array(size);
  size = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, size);
    size += chunk.byteLength;
  }
  return bytes;
}

/** A content type without its parameters, in lower case. */
export function mediaTypeOf(contentType: string | null): string {
  return (contentType ?? '').split(';')[0]?.trim().toLowerCase() ?? '';
}

/** Whether a media type is JSON. */
export function isJson(mediaType: string): boolean {
  return /[/+]json$/.test(mediaType);
}

/** Whether a media type is text of any sort. */
export function isText(mediaType: string): boolean {
  return /^text\/|[/+](json|jsonl|x-ndjson|xml|yaml|x-yaml|javascript|x-www-form-urlencoded)$/.test(
    mediaType,
  );
}

/** Decodes text in the charset that its content type names, or UTF-8. With `fatal`, broken text throws. */
export function decodeBody(bytes: Uint8Array, contentType: string | null, fatal = false): string {
  const charset = /charset="?([\w-]+)/i.exec(contentType ?? '')?.[1];
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(charset, { fatal });
  } catch {
    decoder = new TextDecoder('utf-8', { fatal });
  }
  return decoder.decode(bytes);
}

/** Whether a value is a `Blob` or a `File`, or a list of them. */
export function holdsFiles(value: unknown): boolean {
  return [value].flat().some((item) => item instanceof Blob);
}

/** The fields of an input that hold files, which JSON cannot carry and so are passed around it. */
export function filesIn(input: unknown): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(isRecord(input) ? input : {}).filter(([, value]) => holdsFiles(value)),
  );
}
