import type { MediatorError } from '../core/errors.js';
import { isRecord } from '../schema/json-schema.js';
import { ownShape } from '../schema/shape-of.js';
import { type Binding, type Slot, WHOLE } from './binding.js';
import { holdsFiles } from './bodies.js';
import { EXACT_JSON } from './exact.js';
import { badField, type Fields, type Part, partAt, partWithin } from './fields.js';
import { matchPath } from './path-template.js';
import { READINGS_HEADER, writeReadings } from './readings.js';
import { type Pair, writePairs, writeText } from './write-parameter.js';

/** A request that is about to be sent. A decorator changes its `headers` and `url.searchParams` in place. */
export interface OutgoingRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: Headers;
  /** For decorators that sign it. */
  readonly body: string | Blob | FormData | undefined;
}

type Entry = readonly [Slot, unknown];

/** Writes an input, as JSON with any files beside it, into a request. */
export function writeRequest(binding: Binding, baseUrl: URL, input: unknown): OutgoingRequest {
  const { contract, method, isWrapped } = binding;
  const fields: Fields = isWrapped ? { [WHOLE]: input } : isRecord(input) ? input : {};
  refuseStrays(binding, fields);
  const url = new URL(baseUrl);
  url.pathname = url.pathname.replace(/\/+$/, '') + writePath(binding, fields);
  const query = joinPairs(entriesAt(binding, 'query', fields), '&');
  url.search = [url.search.slice(1), binding.fixedQuery, query].filter(Boolean).join('&');

  const headers = writeHeaders(binding, fields);
  const wanted = contract.kind === 'stream' ? 'text/event-stream' : 'application/json';
  headers.set('accept', `${wanted}, ${EXACT_JSON}, */*;q=0.1`);
  // Imported contracts describe other people's servers, which have no use for the header.
  const readings = contract.input && !ownShape(contract.input) && writeReadings(binding, fields);
  if (readings) headers.set(READINGS_HEADER, readings);

  const body = input === undefined ? undefined : writeBody(binding, fields);
  if (binding.body && body !== undefined && !(body instanceof FormData)) {
    headers.set('content-type', binding.body.contentType);
  }
  return { method, url, headers, body };
}

/** The path for an input. A value that would leave its own place in it is refused. */
function writePath(binding: Binding, fields: Fields): string {
  const entries = new Map(entriesAt(binding, 'path', fields).map((entry) => [entry[0].name, entry]));
  const refusal = (name: string | undefined, why: string): MediatorError =>
    badField(binding, entries.get(name ?? '')?.[0].key, `goes in the URL's path, so it ${why}`);
  const path = binding.path.replace(/\{([^{}]+)\}/g, (_, name: string) => {
    const text = writeText(...(entries.get(name) as Entry), encodeURIComponent);
    if (!text) throw refusal(name, 'cannot be empty');
    return text;
  });
  for (const [index, segment] of path.split('/').slice(1).entries()) {
    const [name] = binding.segments[index]?.names ?? [];
    // URL parsers resolve these even when they are percent-encoded.
    if (name && /^\.\.?$/.test(segment)) throw refusal(name, 'cannot be "." or ".."');
  }
  const readBack = matchPath(binding.segments, path);
  for (const [name, entry] of [...entries].reverse()) {
    if (readBack?.get(name) !== writeText(...entry))
      throw refusal(name, 'cannot contain the sign that comes before it');
  }
  return path;
}

function writeHeaders(binding: Binding, fields: Fields): Headers {
  const headers = new Headers();
  for (const [slot, value] of entriesAt(binding, 'header', fields)) {
    const text = writeText(slot, value);
    if (text === undefined) continue;
    if (/[^\t -~\xa0-\xff]/.test(text)) {
      throw badField(binding, slot.key, 'goes in a header, so it must be one line of Latin-1 text');
    }
    headers.set(slot.name, text);
  }
  const cookies = joinPairs(entriesAt(binding, 'cookie', fields), '; ');
  if (cookies) headers.set('cookie', cookies);
  return headers;
}

function writeBody(binding: Binding, fields: Fields): OutgoingRequest['body'] {
  const kind = binding.body?.kind;
  const [whole, value] = entriesAt(binding, 'wholeBody', fields)[0] ?? [];
  if (!kind || (whole && value === undefined)) return undefined;
  if (whole && kind === 'json') return JSON.stringify(value);
  if (whole && kind === 'text') return String(value);
  if (whole && kind === 'bytes') return toBlob(binding, whole, value);
  const entries = whole
    ? entriesOf(partWithin(whole), isRecord(value) ? value : {})
    : entriesAt(binding, 'body', fields);
  if (kind === 'json')
    return JSON.stringify(Object.fromEntries(entries.map(([{ name }, part]) => [name, part])));
  return kind === 'form' ? joinPairs(entries, '&') : writeMultipart(binding, entries);
}

function writeMultipart(binding: Binding, entries: readonly Entry[]): FormData {
  const form = new FormData();
  for (const [slot, value] of entries) {
    if (!slot.file && !holdsFiles(value)) {
      for (const [name, text] of writePairs(slot, value)) form.append(name, text);
      continue;
    }
    const filename = typeof slot.file === 'object' ? slot.file.filename : undefined;
    for (const file of [value ?? []].flat()) {
      form.append(
        slot.name,
        toBlob(binding, slot, file),
        filename ?? (file as Partial<File>).name ?? slot.name,
      );
    }
  }
  return form;
}

function toBlob(binding: Binding, { key, file }: Slot, value: unknown): Blob {
  if (value instanceof Blob) return value;
  try {
    const bytes = Uint8Array.from(atob(String(value)), (byte) => byte.charCodeAt(0));
    return new Blob([bytes], { type: (typeof file === 'object' && file.contentType) || '' });
  } catch {
    throw badField(binding, key, 'expected the content in base64');
  }
}

/** The values that travel in one location, with the keys that an open schema has let through. */
function entriesAt(binding: Binding, location: Slot['in'], fields: Fields): Entry[] {
  const part = partAt(binding, location);
  const own = Object.entries(fields).filter(
    ([key]) => (binding.slots.find((slot) => slot.key === key)?.in ?? binding.others) === location,
  );
  return entriesOf(part, Object.fromEntries(own));
}

/** An undeclared key may neither be lost nor take the name under which a declared one travels. */
function refuseStrays(binding: Binding, fields: Fields): void {
  const { slots, others } = binding;
  const hasNoRoom = others === 'body' && slots.some((slot) => slot.in === 'wholeBody');
  for (const key of Object.keys(fields)) {
    if (slots.some((slot) => slot.key === key)) continue;
    if (hasNoRoom || slots.some((slot) => slot.in === others && slot.name === key)) {
      throw badField(binding, key, 'unknown field, which has no place in the request');
    }
  }
}

function entriesOf({ slots, other }: Part, fields: Fields): Entry[] {
  const undeclared = Object.keys(fields).filter((key) => !slots.some((slot) => slot.key === key));
  return [...slots, ...undeclared.map(other)].map((slot) => [
    slot,
    Object.hasOwn(fields, slot.key) ? fields[slot.key] : undefined,
  ]);
}

function joinPairs(entries: readonly Entry[], separator: string): string {
  const pairs: Pair[] = entries.flatMap(([slot, value]) => writePairs(slot, value, encodeURIComponent));
  return pairs.map(([name, text]) => `${name}=${text}`).join(separator);
}
