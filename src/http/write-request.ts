import type { MediatorError } from '../core/contracts/errors.js';
import { isRecord } from '../schema/json/values.js';
import { ownShape } from '../schema/read/shape-of.js';
import { type Binding, WHOLE } from './binding.js';
import { EXACT_JSON } from './exact.js';
import { badField, type Entry, entriesAt, type Fields } from './fields.js';
import { matchPath } from './path-template.js';
import { READINGS_HEADER, writeReadings } from './readings.js';
import { writeBody } from './write-body.js';
import { joinPairs, writeText } from './write-parameter.js';

/** A request that is about to be sent. A decorator changes its `headers` and `url.searchParams` in place. */
export interface OutgoingRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: Headers;
  /** For decorators that sign it. */
  readonly body: string | Blob | undefined;
}

/** Writes an input, as JSON with any files beside it, into a request. */
export function writeRequest(binding: Binding, baseUrl: URL, input: unknown): OutgoingRequest {
  const { contract, method, isWrapped } = binding;
  const fields: Fields = isWrapped ? { [WHOLE]: input } : isRecord(input) ? input : {};
  if (input === null && !isWrapped)
    throw badField(binding, undefined, 'Null has no fields to send. Pass an object.');
  refuseStrays(binding, fields);
  const url = new URL(baseUrl);
  url.pathname = url.pathname.replace(/\/+$/, '') + writePath(binding, fields);
  const query = joinPairs(entriesAt(binding, 'query', fields), '&');
  url.search = [url.search.slice(1), binding.fixedQuery, query].filter(Boolean).join('&');

  const headers = writeHeaders(binding, fields);
  const wanted = contract.kind === 'stream' ? 'text/event-stream' : 'application/json';
  const isPlainJson = contract.kind === 'command' || (contract.output && ownShape(contract.output));
  headers.set('accept', `${wanted}, ${isPlainJson ? '' : `${EXACT_JSON}, `}*/*;q=0.1`);
  // Imported contracts describe other people's servers, which have no use for the header.
  const readings = contract.input && !ownShape(contract.input) && writeReadings(binding, fields);
  if (readings) headers.set(READINGS_HEADER, readings);

  const body = input === undefined ? undefined : writeBody(binding, fields);
  if (body) headers.set('content-type', body.contentType);
  return { method, url, headers, body: body?.content };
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
