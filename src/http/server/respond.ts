import type { Caller, Context } from '../../core/contracts/context.js';
import { isAbort, type MediatorError, toPublicError } from '../../core/contracts/errors.js';
import type { ParseResult } from '../../core/contracts/parse.js';
import type { Dispatcher } from '../../core/pipeline/dispatcher.js';
import type { Transport } from '../../core/pipeline/transport.js';
import { toJson } from '../../schema/json/to-json.js';
import { refusal } from '../../schema/parse-json.js';
import { isWrite } from '../wire/binding.js';
import { isAboutLargeNumber } from '../wire/large-numbers.js';
import { parseInput } from '../wire/parse-input.js';
import { problemResponse } from '../wire/problem.js';
import { TYPE_HINTS_HEADER } from '../wire/type-hints.js';
import { acceptsTypedJson, TYPED_EVENTS, TYPED_JSON, writeTypedJson } from '../wire/typed-json.js';
import type { RoutedRequest } from './router.js';
import { writeEvents } from './write-events.js';

/** What is known of a request before its call starts. */
export interface Received {
  caller?: Caller | undefined;
  input?: unknown;
  /** Why it could not be authenticated or read. */
  failure?: { readonly error: unknown };
}

/** The customary status for a client that has disconnected. Only logs see it. */
const CLIENT_CLOSED_REQUEST = 499;

/** Runs a request's call, and writes its result or its error as a response. */
export async function respond(
  dispatcher: Dispatcher,
  { request, binding }: RoutedRequest,
  received: Received,
): Promise<Response> {
  const { contract } = binding;
  const { caller, input, failure } = received;
  const options = { origin: { kind: 'http' }, caller, signal: request.signal } as const;
  let started: Context | undefined;
  const transport: Transport = {
    onStart(ctx) {
      started = ctx;
    },
    parse(ctx) {
      // Failing inside the pipeline lets logging, tracing and `onError` see it.
      if (failure) throw failure.error;
      const result = parseInput(contract.input, ctx.input);
      // Only a schema's own checks are asynchronous, and a value of the wrong type never reaches them.
      return result instanceof Promise ? result : explainLargeNumbers(result, ctx.input);
    },
  };
  const isTyped = acceptsTypedJson(request);
  const write = isTyped ? writeTypedJson : (value: unknown) => JSON.stringify(toJson(value));
  const mask = (error: unknown): MediatorError => toPublicError(error, started?.id ?? 'none');
  try {
    if (contract.kind === 'stream') {
      const items = dispatcher.stream({ contract, input, options, transport });
      const type = isTyped ? TYPED_EVENTS : 'text/event-stream';
      const headers = { 'content-type': type, 'cache-control': 'no-store', 'x-accel-buffering': 'no' };
      return new Response(await writeEvents(items, { write, mask }, request.signal), { headers });
    }
    const result = await dispatcher.run(contract.kind, { contract, input, options, transport });
    if (contract.kind === 'command') return new Response(null, { status: 204 });
    const headers: Record<string, string> = { 'content-type': isTyped ? TYPED_JSON : 'application/json' };
    // Only the replies to reads are cached.
    if (!isWrite(binding.method)) headers.vary = `accept, ${TYPE_HINTS_HEADER}`;
    return new Response(write(result), { headers });
  } catch (error) {
    if (isAbort(error, request.signal)) return new Response(null, { status: CLIENT_CLOSED_REQUEST });
    return problemResponse(mask(error));
  }
}

/** "Expected a number" would puzzle a client that has sent one. */
function explainLargeNumbers(result: ParseResult, sent: unknown): ParseResult {
  if (result.success) return result;
  const message = 'is too large for this field, whose numbers are exact only up to 2^53';
  return refusal(
    result.error.issues.map((issue) => (isAboutLargeNumber(issue, sent) ? { ...issue, message } : issue)),
  );
}
