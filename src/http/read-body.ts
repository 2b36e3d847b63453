import { MediatorError } from '../core/contracts/errors.js';
import { toJson } from '../schema/json/to-json.js';
import { isRecord } from '../schema/json/values.js';
import { ANY, type Shape } from '../schema/shape/shape.js';
import type { Binding, Slot } from './binding.js';
import { decodeBody, isJson, mediaTypeOf, readBytes } from './bodies.js';
import { badField, distribute, type Entry, type Part, partAt, partWithin } from './fields.js';
import { withStatus } from './problem.js';
import { grouped, readPairs, readTexts } from './read-parameter.js';
import { isAlways, takesBlobs } from './shapes.js';
import type { Pair } from './write-parameter.js';

/** What a body holds, by input key. */
export interface BodyFields {
  readonly declared: Map<string, unknown>;
  /** Keys that have no slot in the body. */
  readonly others: Map<string, unknown>;
  readonly isEmpty: boolean;
}

/** The refusal of a request that is past the size limit. */
export function tooLarge(part: string, maxBytes: number): MediatorError {
  const message = `The ${part} is larger than the limit of ${maxBytes} bytes (maxInputBytes).`;
  return withStatus(413, new MediatorError('invalid_input', message));
}

/** Reads a request's body, of whichever kind its contract names. */
export async function readBody(request: Request, binding: Binding, maxBytes: number): Promise<BodyFields> {
  const bytes = await readBytes(request, maxBytes);
  if (!bytes) throw tooLarge('body', maxBytes);
  const isEmpty = bytes.length === 0;
  const hasNone =
    isEmpty && (binding.body?.kind === 'json' || !binding.body || !request.headers.has('content-type'));
  const entries = hasNone ? [] : await readEntries(bytes, checkedType(request, binding), binding);
  const byKey = (isDeclared: boolean) =>
    new Map(
      entries
        .filter(([slot]) => binding.slots.includes(slot) === isDeclared)
        .map(([{ key }, value]) => [key, value]),
    );
  return { declared: byKey(true), others: byKey(false), isEmpty };
}

/** Insisting on the type also keeps a form on another site from posting to a JSON route. */
function checkedType({ headers }: Request, { body, contract }: Binding): string {
  const contentType = headers.get('content-type') ?? '';
  const [sent, wanted] = [mediaTypeOf(contentType), mediaTypeOf(body?.contentType ?? 'application/json')];
  const isAccepted = sent === wanted || body?.kind === 'bytes' || (isJson(wanted) && isJson(sent));
  const isCompressed = (headers.get('content-encoding') ?? 'identity') !== 'identity';
  if (isAccepted && !isCompressed) return contentType;
  const fix = isCompressed ? 'without Content-Encoding' : `with Content-Type: ${wanted}`;
  throw withStatus(415, new MediatorError('invalid_input', `Send the body of ${contract.name} ${fix}.`));
}

async function readEntries(bytes: Uint8Array<ArrayBuffer>, type: string, binding: Binding): Promise<Entry[]> {
  const kind = binding.body?.kind ?? 'json';
  const whole = binding.slots.find((slot) => slot.in === 'wholeBody');
  const part = whole ? partWithin(whole) : partAt(binding, 'body');
  const attempt = async <Value>(what: string, read: () => Value): Promise<Awaited<Value>> => {
    try {
      return await read();
    } catch {
      throw badField(binding, undefined, `The body is not valid ${what}.`);
    }
  };

  if (whole && kind === 'bytes') return [[whole, await readFile(whole.shape, new Blob([bytes], { type }))]];
  if (whole && kind === 'text') {
    return [[whole, readTexts(whole.shape, [await attempt('text', () => decodeBody(bytes, type, true))])]];
  }
  if (kind === 'json') {
    const json: unknown = await attempt('JSON in UTF-8', () => JSON.parse(decodeBody(bytes, type, true)));
    if (whole) return [[whole, json]];
    if (!isRecord(json)) throw badField(binding, undefined, 'The body must be a JSON object.');
    const slotOf = (name: string): Slot => part.slots.find((slot) => slot.name === name) ?? part.other(name);
    return Object.entries(json).map(([name, value]) => [slotOf(name), value]);
  }
  const form = await attempt('form data', () =>
    new Response(bytes, { headers: { 'content-type': type } }).formData(),
  );
  const entries = await readForm(form, part);
  if (!whole) return entries;
  const sent = entries.filter(([, value]) => value !== undefined);
  return [[whole, Object.fromEntries(sent.map(([{ key }, value]) => [key, value]))]];
}

async function readForm(form: FormData, part: Part): Promise<Entry[]> {
  const fileSlots = new Map(
    part.slots.filter((slot) => slot.file || takesBlobs(slot.shape)).map((slot) => [slot.name, slot]),
  );
  const pairs: Pair[] = [];
  const files: [Slot, Blob][] = [];
  for (const [name, value] of form) {
    const slot = fileSlots.get(name);
    if (typeof value !== 'string' && slot) files.push([slot, value]);
    else if (slot?.file) files.push([slot, new Blob([value])]);
    else pairs.push([name, typeof value === 'string' ? value : await value.text()]);
  }
  const entries = [...distribute(part, pairs)].map(([slot, own]): Entry => [slot, readPairs(slot, own)]);
  for (const [slot, blobs] of grouped(files)) {
    const read = await Promise.all(blobs.map((blob) => readFile(slot.file ? undefined : ANY, blob)));
    entries.push([slot, read.length === 1 && !isAlways('array', slot.shape) ? read[0] : read]);
  }
  return entries;
}

/** A file as its field takes it: as it is, or in base64. */
async function readFile(shape: Shape | undefined, blob: Blob): Promise<unknown> {
  return shape && takesBlobs(shape) ? blob : toJson(await blob.arrayBuffer());
}
