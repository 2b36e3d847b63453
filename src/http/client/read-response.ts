import { createParser, type EventSourceMessage } from 'eventsource-parser';
import type { Context } from '../../core/contracts/context.js';
import type { Contract } from '../../core/contracts/contract.js';
import { MediatorError } from '../../core/contracts/errors.js';
import { AlreadyParsed } from '../../core/pipeline/steps.js';
import { decode } from '../../schema/decode/decode.js';
import { ownShape } from '../../schema/read/shape-of.js';
import { ANY, allowsNull, type Shape } from '../../schema/shape/shape.js';
import { isWrite } from '../wire/binding.js';
import { decodeBody, readBytes } from '../wire/body.js';
import { acceptedShape, isAlways, isScalar, variantsOf } from '../wire/inspect-shape.js';
import { isJson, isText, mediaTypeOf } from '../wire/media-type.js';
import { fromProblem } from '../wire/problem.js';
import { readTypedJson, TYPED_EVENTS, TYPED_JSON } from '../wire/typed-json.js';
import { allowingDrift } from './conform-result.js';
import { hasTransforms } from './has-transforms.js';
import { readErrorBody } from './read-error.js';
import { parseRedacted, type Redact } from './redact.js';

/** A successful response, and the terms on which it is read. */
export interface Reply {
  readonly response: Response;
  readonly contract: Contract;
  readonly ctx: Context;
  readonly maxResponseBytes: number;
  readonly redactResult: Redact | undefined;
  readonly redactError: Redact;
}

/** Events that only keep a connection open. */
const HEARTBEAT = /^(ping|heartbeat|keep[-_]?alive)$/i;

/** The result in a response, in the variant that the contract's output schema takes. */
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
  if (bytes.length === 0) return revive(reply, emptyResult(shape));
  // Many servers label their JSON wrongly, or not at all, so the label counts only where a scalar is wanted.
  const isLabelledOther = !isJson(type) && isScalar(shape);
  if (isLabelledOther && (wantsBytes || (type && !isText(type)))) return bytes;
  const text = decodeBody(bytes, contentType);
  if (type === TYPED_JSON) return fromTypedJson(text, reply);
  const isPlainText = isLabelledOther && (isUnknown || (type && isAlways('string', shape)));
  return isPlainText ? revive(reply, redactResult?.(text) ?? text) : fromText(text, reply, isJson(type));
}

/** The items in a response of server-sent events. */
export async function* readItems(reply: Reply): AsyncGenerator<unknown> {
  const { response, contract, redactError } = reply;
  const contentType = response.headers.get('content-type');
  if (!response.body) return;
  if (mediaTypeOf(contentType) !== 'text/event-stream') throw unreadable(contract, 'is not an event stream');
  const isOurs = contentType?.replaceAll(' ', '') === TYPED_EVENTS.replaceAll(' ', '');
  for await (const { event, data } of eventsOf(response.body, reply)) {
    if (isOurs ? event === 'end' : data === '[DONE]') return;
    if (event === 'error') {
      const body = readErrorBody(data, redactError);
      throw (
        fromProblem(body) ??
        new MediatorError('unavailable', `${contract.name} failed midway.`, { details: { body } })
      );
    }
    if (data === '' || HEARTBEAT.test(event ?? '')) continue;
    yield isOurs ? fromTypedJson(data, reply) : fromText(data, reply, false);
  }
  if (isOurs) throw new MediatorError('unavailable', `${contract.name} broke off before its end.`);
}

async function* eventsOf(body: ReadableStream<Uint8Array>, reply: Reply): AsyncGenerator<EventSourceMessage> {
  const events: EventSourceMessage[] = [];
  const parser = createParser({
    maxBufferSize: reply.maxResponseBytes,
    onEvent: (event) => events.push(event),
    onError(error) {
      if (error.type === 'max-buffer-size-exceeded') throw tooLarge(reply);
    },
  });
  const decoder = new TextDecoder();
  const reader = body.getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    parser.feed(decoder.decode(next.value, { stream: true }));
    yield* events.splice(0);
  }
}

function fromTypedJson(text: string, reply: Reply): unknown {
  const { contract, redactResult } = reply;
  let exact: ReturnType<typeof readTypedJson>;
  try {
    exact = readTypedJson(parseRedacted(text, redactResult));
    if (!('value' in exact || 'json' in exact)) throw new TypeError('It has no value.');
  } catch {
    throw unreadable(contract, `is not valid ${TYPED_JSON}`);
  }
  const isParsed = contract.output && hasTransforms(contract.output);
  if ('value' in exact) return isParsed ? new AlreadyParsed(exact.value) : exact.value;
  if (!isParsed) return revive(reply, exact.json);
  throw unreadable(
    contract,
    'cannot be rebuilt, though the call ran. Have its output transform make plain data',
  );
}

/** Text that may be JSON. Unless it is labelled as such, it stays text where a string is wanted. */
function fromText(text: string, reply: Reply, isLabelled: boolean): unknown {
  const { contract, redactResult } = reply;
  const { output, http } = contract;
  const wantsString = isAlways('string', shapeFor(contract));
  const asText = (): unknown => revive(reply, redactResult?.(text) ?? text);
  if (!isLabelled && wantsString && !text.startsWith('"')) return asText();
  let json: unknown;
  try {
    json = parseRedacted(text, redactResult);
  } catch {
    const takesText = isLabelled ? wantsString : isScalar(shapeFor(contract));
    if (takesText || (isWrite(http?.method) && (!output || ownShape(output)))) return asText();
    throw unreadable(contract, 'is not JSON');
  }
  return revive(reply, json);
}

/** Makes dates, bigints, sets and maps. What does not fit is left as it came, for the schema to judge. */
function revive({ contract, ctx }: Reply, json: unknown): unknown {
  if (!contract.output) return json;
  const imported = ownShape(contract.output);
  if (imported) return allowingDrift(imported, json, ctx);
  return decode(shapeFor(contract), json, { revive: true, undeclared: 'keep' }).value;
}

function emptyResult(shape: Shape): unknown {
  if (isAlways('any', shape)) return undefined;
  return allowsNull(shape) ? null : isAlways('string', shape) ? '' : undefined;
}

function shapeFor({ output }: Contract): Shape {
  return output ? acceptedShape(output) : ANY;
}

function unreadable({ name }: Contract, why: string): MediatorError {
  return new MediatorError('invalid_output', `The reply to ${name} ${why}.`);
}

function tooLarge({ contract, maxResponseBytes }: Reply): MediatorError {
  const limit = `the limit of ${maxResponseBytes} bytes (maxResponseBytes)`;
  return new MediatorError('rejected', `${contract.name} ran, but its reply is larger than ${limit}.`);
}
