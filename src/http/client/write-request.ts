import type { MediatorError } from '../../core/contracts/errors.js';
import { isRecord } from '../../core/setup/is-record.js';
import { ownShape } from '../../schema/read/shape-of.js';
import { type Binding, WHOLE_INPUT } from '../wire/binding.js';
import { type FieldValue, type InputValues, invalidField, valuesAt } from '../wire/field-groups.js';
import { matchPath } from '../wire/path-template.js';
import { TYPE_HINTS_HEADER, writeTypeHints } from '../wire/type-hints.js';
import { TYPED_JSON } from '../wire/typed-json.js';
import { delimiterOf, joinPairs, writeText } from '../wire/write-parameter.js';
import { writeBody } from './write-body.js';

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
  const values: InputValues = isWrapped ? { [WHOLE_INPUT]: input } : isRecord(input) ? input : {};
  if (input === null && !isWrapped)
    throw invalidField(binding, undefined, 'Null has no fields to send. Pass an object.');
  refuseUnplacedKeys(binding, values);
  // Imported contracts describe other people's servers, which have no use for type hints.
  const takesHints = contract.input && !ownShape(contract.input);
  if (!takesHints) refuseMisreadLists(binding, values);
  const url = new URL(baseUrl);
  url.pathname = url.pathname.replace(/\/+$/, '') + writePath(binding, values);
  const query = joinPairs(valuesAt(binding, 'query', values), '&');
  url.search = [url.search.slice(1), binding.fixedQuery, query].filter(Boolean).join('&');

  const headers = writeHeaders(binding, values);
  const wanted = contract.kind === 'stream' ? 'text/event-stream' : 'application/json';
  const schema = contract.kind === 'command' ? contract.input : contract.output;
  const isPlainJson = schema ? ownShape(schema) : contract.kind === 'command';
  headers.set('accept', `${wanted}, ${isPlainJson ? '' : `${TYPED_JSON}, `}*/*;q=0.1`);
  const hints = takesHints && writeTypeHints(binding, values);
  if (hints) headers.set(TYPE_HINTS_HEADER, hints);

  const body = input === undefined ? undefined : writeBody(binding, values);
  if (body) headers.set('content-type', body.contentType);
  return { method, url, headers, body: body?.content };
}

/** The path for an input. A value that would leave its own place in it is refused. */
function writePath(binding: Binding, values: InputValues): string {
  const entries = new Map(valuesAt(binding, 'path', values).map((entry) => [entry[0].name, entry]));
  const refusal = (name: string | undefined, why: string): MediatorError =>
    invalidField(binding, entries.get(name ?? '')?.[0].key, `goes in the URL's path, so it ${why}`);
  const path = binding.path.replace(/\{([^{}]+)\}/g, (_, name: string) => {
    const text = writeText(...(entries.get(name) as FieldValue), encodeURIComponent);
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
      throw refusal(name, 'cannot contain the character that comes before it');
  }
  return path;
}

function writeHeaders(binding: Binding, values: InputValues): Headers {
  const headers = new Headers();
  for (const [field, value] of valuesAt(binding, 'header', values)) {
    const text = writeText(field, value);
    if (text === undefined) continue;
    if (/[^\t -~\xa0-\xff]/.test(text)) {
      throw invalidField(binding, field.key, 'goes in a header, so it must be one line of Latin-1 text');
    }
    headers.set(field.name, text);
  }
  const cookies = joinPairs(valuesAt(binding, 'cookie', values), '; ');
  if (cookies) headers.set('cookie', cookies);
  return headers;
}

/** An undeclared key may neither be lost nor take the name under which a declared one is sent. */
function refuseUnplacedKeys(binding: Binding, values: InputValues): void {
  const { fields, undeclaredIn } = binding;
  const hasNoRoom = undeclaredIn === 'body' && fields.some((field) => field.in === 'wholeBody');
  for (const key of Object.keys(values)) {
    if (fields.some((field) => field.key === key)) continue;
    if (hasNoRoom || fields.some((field) => field.in === undeclaredIn && field.name === key)) {
      throw invalidField(binding, key, 'unknown field, which has no place in the request');
    }
  }
}

/** A query cannot carry every list, and the server would act on another one, or on no filter at all. */
function refuseMisreadLists(binding: Binding, values: InputValues): void {
  for (const [{ key, required, style, explode }, list] of valuesAt(binding, 'query', values)) {
    if (!Array.isArray(list) || style === 'json') continue;
    if (required && list.length === 0)
      throw invalidField(binding, key, 'goes in the URL, so it cannot be empty');
    // A comma within an item is percent-encoded, which sets it apart. The other delimiters are encoded themselves.
    const delimiter = delimiterOf(style);
    if (!explode && delimiter !== ',' && list.some((item) => String(item).includes(delimiter))) {
      throw invalidField(binding, key, `is separated by "${delimiter}", so no item can contain that`);
    }
  }
}
