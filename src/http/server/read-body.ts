import type { MediatorError } from '../../core/contracts/errors.js';
import { isRecord } from '../../core/setup/is-record.js';
import { parseJsonText } from '../../schema/json/parse-json-text.js';
import { toJson } from '../../schema/json/to-json.js';
import { ANY, type Shape } from '../../schema/shape/shape.js';
import { announcesBody, BODY_PARSER_FIX } from '../../tools/request/body-parser.js';
import { readBytes } from '../../tools/request/read-bytes.js';
import type { Binding, BoundField } from '../wire/binding.js';
import { decodeBody } from '../wire/body.js';
import {
  type FieldGroup,
  type FieldValue,
  groupAt,
  groupWithin,
  invalidField,
  pairsByField,
} from '../wire/field-groups.js';
import { isAlways, takesBlobs } from '../wire/inspect-shape.js';
import { isSameFormat, mediaTypeOf } from '../wire/media-type.js';
import { HttpError } from '../wire/problem.js';
import { groupByKey, readPairs, readTexts } from '../wire/read-parameter.js';
import { acceptsTypedJson } from '../wire/typed-json.js';
import type { Pair } from '../wire/write-parameter.js';
import type { RoutedRequest } from './router.js';

/** The values found in a request, by their keys in the input. */
export interface SentInput {
  readonly values: Map<string, unknown>;
  /** Keys that no field is bound to in the place where they were sent. */
  readonly undeclared: Map<string, unknown>;
}

/** The error for a request that is past the size limit. */
export function tooLarge(part: string, maxBytes: number): HttpError {
  const message = `The ${part} is larger than the limit of ${maxBytes} bytes (maxInputBytes).`;
  return new HttpError(413, 'invalid_input', message);
}

/** Adds the values in a request's body to `input`. False if the body is empty. */
export async function readBody(routed: RoutedRequest, input: SentInput, maxBytes: number): Promise<boolean> {
  const { request, binding } = routed;
  if (request.bodyUsed) throw alreadyRead(binding);
  const bytes = await readBytes(request, maxBytes);
  if (!bytes) throw tooLarge('body', maxBytes);
  const kind = binding.body?.kind ?? 'json';
  if (bytes.length === 0) {
    if (announcesBody(request, mayUseBody(binding))) throw alreadyRead(binding);
    // Empty text, an empty file and an empty form are values, if their type was named.
    if (kind === 'json' || !request.headers.has('content-type')) return false;
  }
  const type = checkedType(request, binding);
  const sent = kind === 'json' ? readJson(bytes, type, routed) : await readOtherKind(bytes, type, binding);
  for (const [field, value] of sent) {
    (binding.fields.includes(field) ? input.values : input.undeclared).set(field.key, value);
  }
  return bytes.length > 0;
}

/** Whether a body, had it arrived, could have changed the input or been rejected as misplaced. */
function mayUseBody({ body, fields }: Binding): boolean {
  return !!body || fields.some((field) => field.in !== 'path');
}

function alreadyRead({ contract }: Binding): HttpError {
  return new HttpError(
    500,
    'unavailable',
    `The request's body was read already, so ${contract.name} did not run. ${BODY_PARSER_FIX}`,
  );
}

/** Insisting on the type also keeps a form on another site from posting to a JSON route. */
function checkedType({ headers }: Request, { body, contract }: Binding): string {
  const contentType = headers.get('content-type') ?? '';
  const wanted = body?.contentType ?? 'application/json';
  const isAccepted = body?.kind === 'bytes' || isSameFormat(contentType, wanted);
  const isCompressed = (headers.get('content-encoding') ?? 'identity') !== 'identity';
  if (isAccepted && !isCompressed) return contentType;
  const fix = isCompressed ? 'without Content-Encoding' : `with Content-Type: ${mediaTypeOf(wanted)}`;
  throw new HttpError(415, 'invalid_input', `Send the body of ${contract.name} ${fix}.`);
}

function readJson(bytes: Uint8Array, type: string, { request, binding }: RoutedRequest): FieldValue[] {
  let json: unknown;
  try {
    const text = decodeBody(bytes, type, { fatal: true });
    // Our own client's numbers were JavaScript numbers to begin with, so parsing them loses nothing.
    json = acceptsTypedJson(request) ? JSON.parse(text) : parseJsonText(text);
  } catch {
    throw malformed(binding, 'JSON in UTF-8');
  }
  const whole = wholeBodyOf(binding);
  if (whole) return [[whole, json]];
  if (!isRecord(json)) throw invalidField(binding, undefined, 'The body must be a JSON object.');
  return Object.keys(json).map((name) => [
    binding.fields.find((field) => field.in === 'body' && field.name === name) ??
      groupAt(binding, 'body').undeclared(name),
    json[name],
  ]);
}

/** Reads bytes, text, a form or a multipart body. */
async function readOtherKind(
  bytes: Uint8Array<ArrayBuffer>,
  type: string,
  binding: Binding,
): Promise<FieldValue[]> {
  const kind = binding.body?.kind;
  const whole = wholeBodyOf(binding);
  if (whole && kind === 'bytes') return [[whole, await readFile(whole.shape, new Blob([bytes], { type }))]];
  let form: FormData;
  try {
    if (whole && kind === 'text')
      return [[whole, readTexts(whole.shape, [decodeBody(bytes, type, { fatal: true })])]];
    form = await new Response(bytes, { headers: { 'content-type': type } }).formData();
  } catch {
    throw malformed(binding, kind === 'text' ? 'text' : 'form data');
  }
  if (!whole) return readForm(form, groupAt(binding, 'body'));
  const sent = (await readForm(form, groupWithin(whole))).filter(([, value]) => value !== undefined);
  return [[whole, Object.fromEntries(sent.map(([{ key }, value]) => [key, value]))]];
}

function wholeBodyOf({ fields }: Binding): BoundField | undefined {
  return fields.find((field) => field.in === 'wholeBody');
}

function malformed(binding: Binding, format: string): MediatorError {
  return invalidField(binding, undefined, `The body is not valid ${format}.`);
}

async function readForm(form: FormData, group: FieldGroup): Promise<FieldValue[]> {
  const fileFields = new Map(
    group.fields.filter((field) => field.file || takesBlobs(field.shape)).map((field) => [field.name, field]),
  );
  const pairs: Pair[] = [];
  const files: [BoundField, Blob][] = [];
  for (const [name, value] of form) {
    const field = fileFields.get(name);
    if (typeof value !== 'string' && field) files.push([field, value]);
    else if (field?.file) files.push([field, new Blob([value])]);
    else pairs.push([name, typeof value === 'string' ? value : await value.text()]);
  }
  const entries = [...pairsByField(group, pairs)].map(
    ([field, own]): FieldValue => [field, readPairs(field, own)],
  );
  for (const [field, blobs] of groupByKey(files)) {
    const read = await Promise.all(blobs.map((blob) => readFile(field.file ? undefined : ANY, blob)));
    entries.push([field, read.length === 1 && !isAlways('array', field.shape) ? read[0] : read]);
  }
  return entries;
}

/** A file as its field takes it: as it is, or in base64. */
async function readFile(shape: Shape | undefined, blob: Blob): Promise<unknown> {
  return shape && takesBlobs(shape) ? blob : toJson(await blob.arrayBuffer());
}
