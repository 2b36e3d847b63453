import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { MediatorError } from '../../core/contracts/errors.js';
import { mediaTypeOf } from '../wire/media-type.js';
import { fromProblem } from '../wire/problem.js';
import { TYPED_EVENTS } from '../wire/typed-json.js';
import { readErrorBody } from './read-error.js';
import { fromText, fromTypedJson, type Reply, tooLarge, unreadable } from './read-response.js';

/** Events that only keep a connection open. */
const HEARTBEAT = /^(ping|heartbeat|keep[-_]?alive)$/i;

/** The data with which OpenAI, and the APIs that follow it, end a stream. */
const DONE = '[DONE]';

/** Where lines end in a bare CR, the parser's time grows with the square of what it is fed at once. */
const SLICE_BYTES = 8192;

/** The items in a response of server-sent events. */
export async function* readItems(reply: Reply): AsyncGenerator<unknown> {
  const { response, contract, redactError } = reply;
  const contentType = response.headers.get('content-type');
  if (!response.body) return;
  if (mediaTypeOf(contentType) !== 'text/event-stream') throw unreadable(contract, 'is not an event stream');
  const isOurs = contentType?.replaceAll(' ', '') === TYPED_EVENTS.replaceAll(' ', '');
  for await (const { event, data } of eventsOf(response.body, reply)) {
    if (isOurs ? event === 'end' : data === DONE) return;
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
  if (isOurs) throw brokeOff(reply);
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
    for (let start = 0; start < next.value.length; start += SLICE_BYTES) {
      parser.feed(decoder.decode(next.value.subarray(start, start + SLICE_BYTES), { stream: true }));
      yield* events.splice(0);
    }
  }
  // Some servers leave out the blank line after their last event.
  parser.feed(`${decoder.decode()}\n`);
  yield* events.splice(0);
  // An event that needs a second line break was cut off in the middle of a line.
  parser.feed('\n');
  if (events.some(({ data }) => data !== DONE)) throw brokeOff(reply);
}

function brokeOff({ contract }: Reply): MediatorError {
  return new MediatorError('unavailable', `${contract.name} broke off before its end.`);
}
