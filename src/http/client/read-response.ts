import type { Context } from '../../core/contracts/context.js';
import type { Contract } from '../../core/contracts/contract.js';
import { MediatorError } from '../../core/contracts/errors.js';
import { AlreadyParsed } from '../../core/pipeline/invoke-handler.js';
import { ownShape } from '../../schema/read/shape-of.js';
import { ANY, allowsNull, type Shape, variantsOf } from '../../schema/shape/shape.js';
import { readBytes } from '../../tools/request/read-bytes.js';
import { type Binding, isWrite } from '../wire/binding.js';
import { decodeBody } from '../wire/body.js';
import { acceptedShape, isAlways, isScalar } from '../wire/inspect-shape.js';
import { isJson, isText, mediaTypeOf } from '../wire/media-type.js';
import { readTypedJson, TYPED_JSON, type TypedResult } from '../wire/typed-json.js';
import { conformResult } from './conform-result.js';
import { hasTransforms } from './has-transforms.js';
import { parseRedacted, type Redact, redactJson } from './redact.js';
import type { Sent } from './send.js';
import type { OutgoingRequest } from './write-request.js';

/** A successful response, with what is needed to read it. */
export interface Reply extends Sent {
  readonly request: OutgoingRequest;
  readonly binding: Binding;
  readonly contract: Contract;
  readonly ctx: Context;
  readonly maxResponseBytes: number;
  readonly redactResult: Redact | undefined;
  readonly redactError: Redact;
}

/** The result in a response, in the form that the contract's output schema takes. */
export async function readResult(reply: Reply): Promise<unknown> {
  const { response, contract, redactResult } = reply;
  if (contract.kind === 'command') return undefined;
  const bytes = await readBytes(response, reply.maxResponseBytes);
  if (!bytes) throw tooLarge(reply);
  const contentType = response.headers.get('content-type');
  const type = mediaTypeOf(contentType);
  const shape = shapeFor(contract);
  const isUnknown = isAlways('any', shape);
  const wantsBytes = variantsOf(shape).some(
    (variant) => variant.kind === 'string' && variant.native === 'bytes',
  );
  if (bytes.length === 0) return conformResult(reply.ctx, emptyResult(shape));
  // Many servers label their JSON wrongly, or not at all, so the label counts only where a scalar is wanted.
  const isLabelledOther = !isJson(type) && isScalar(shape);
  // The bytes may be a view of a larger buffer that holds other data.
  if (isLabelledOther && (wantsBytes || isBinary(type, bytes))) return new Uint8Array(bytes);
  const text = decodeBody(bytes, contentType);
  if (type === TYPED_JSON) return fromTypedJson(text, reply);
  const isPlainText = isLabelledOther && (isUnknown || (type && isAlways('string', shape)));
  return isPlainText
    ? conformResult(reply.ctx, redactResult?.(text) ?? text)
    : fromText(text, reply, isJson(type));
}

/** A result or an item that our own server wrote. */
export function fromTypedJson(text: string, reply: Reply): unknown {
  const { contract, redactResult } = reply;
  let typed: TypedResult;
  try {
    const json: unknown = JSON.parse(text);
    typed = readTypedJson(redactResult ? redactJson(json, redactResult) : json);
    if (!('value' in typed || 'json' in typed)) throw new TypeError('It has no value.');
  } catch {
    throw unreadable(contract, `is not valid ${TYPED_JSON}`);
  }
  const isParsed = contract.output && hasTransforms(contract.output);
  if ('value' in typed) return isParsed ? new AlreadyParsed(typed.value) : typed.value;
  if (!isParsed) return conformResult(reply.ctx, typed.json);
  throw unreadable(
    contract,
    'cannot be rebuilt, though the call ran. Have its output transform make plain data',
  );
}

/** Text that may be JSON. Unless it is labelled as such, it stays text where a string is wanted. */
export function fromText(text: string, reply: Reply, isLabelled: boolean): unknown {
  const { contract, redactResult } = reply;
  const { output, http } = contract;
  const wantsString = isAlways('string', shapeFor(contract));
  const asText = (): unknown => conformResult(reply.ctx, redactResult?.(text) ?? text);
  if (!isLabelled && wantsString && !text.startsWith('"')) return asText();
  let json: unknown;
  try {
    json = parseRedacted(text, redactResult);
  } catch {
    const takesText = isLabelled ? wantsString : isScalar(shapeFor(contract));
    if (takesText || (isWrite(http?.method) && (!output || ownShape(output)))) return asText();
    throw unreadable(contract, 'is not JSON');
  }
  return conformResult(reply.ctx, json);
}

/** Goes by the media type or, with none, by whether the bytes are UTF-8. */
function isBinary(mediaType: string, bytes: Uint8Array): boolean {
  if (mediaType) return !isText(mediaType);
  try {
    decodeBody(bytes, null, { fatal: true });
    return false;
  } catch {
    return true;
  }
}

function emptyResult(shape: Shape): unknown {
  if (isAlways('any', shape)) return undefined;
  return allowsNull(shape) ? null : isAlways('string', shape) ? '' : undefined;
}

function shapeFor({ output }: Contract): Shape {
  return output ? acceptedShape(output) : ANY;
}

/** The error for a reply that cannot be read. */
export function unreadable({ name }: Contract, why: string): MediatorError {
  return new MediatorError('invalid_output', `The reply to ${name} ${why}.`);
}

/** The error for a reply that is past the size limit. */
export function tooLarge({ contract, maxResponseBytes }: Reply): MediatorError {
  const limit = `the limit of ${maxResponseBytes} bytes (maxResponseBytes)`;
  return new MediatorError('rejected', `${contract.name} ran, but its reply is larger than ${limit}.`);
}
