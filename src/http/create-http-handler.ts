import type { Caller, Context } from '../core/contracts/context.js';
import type { HandledContract } from '../core/contracts/contract.js';
import { isAbort, MediatorError, toPublicError } from '../core/contracts/errors.js';
import { dispatcherOf } from '../core/create-mediator.js';
import type { Mediator } from '../core/mediator.js';
import type { Dispatcher } from '../core/pipeline/dispatcher.js';
import type { Transport } from '../core/pipeline/transport.js';
import { checkOptions, FUNCTION, whole } from '../core/setup/option-rules.js';
import { type Limits, MAX_INPUT_BYTES, MAX_INPUT_DEPTH } from '../schema/json/limits.js';
import { toJson } from '../schema/json/to-json.js';
import { type Authenticate, runAuthenticate } from '../tools/authenticate.js';
import { bindingsOf } from './binding.js';
import { EXACT_EVENTS, EXACT_JSON, writeExact } from './exact.js';
import { parseInput } from './parse-input.js';
import { bySpecificity, matchPath } from './path-template.js';
import { problemResponse, withStatus } from './problem.js';
import { type Routed, readRequest } from './read-request.js';
import { READINGS_HEADER } from './readings.js';
import { writeEvents } from './write-events.js';

/** Options of `createHttpHandler`. */
export interface HttpHandlerOptions extends Limits {
  /** The contracts to serve, each at its `http` address. No other can be reached. */
  readonly contracts: readonly HandledContract[];
  /**
   * Names the caller, before the body is read; `undefined` is an anonymous one. To refuse the request, throw a
   * `MediatorError('unauthenticated', …)` or return a `Response`, such as an OAuth challenge.
   */
  readonly authenticate?: Authenticate | undefined;
  /** What comes before each contract's path, such as `/api`. */
  readonly basePath?: string | undefined;
  /** Query parameters that are no part of any input, such as a key that `authenticate` reads. */
  readonly ignoreQuery?: readonly string[] | undefined;
}

/** What is known of a request before its call starts. */
interface Received {
  caller?: Caller | undefined;
  input?: unknown;
  refusal?: { readonly error: unknown };
}

/** The customary status for a client that has left. Only logs see it. */
const CLIENT_LEFT = 499;

/** Serves contracts as a REST API. The function it returns mounts in Hono, Next.js, Node, Bun or Deno. */
export function createHttpHandler<Services>(
  mediator: Mediator<Services>,
  options: HttpHandlerOptions,
): (request: Request) => Promise<Response> {
  const dispatcher = dispatcherOf(mediator as Mediator);
  if (!Array.isArray(options?.contracts)) {
    throw new TypeError('createHttpHandler: list what to serve, as in { contracts: [FindOrder] }.');
  }
  checkOptions('createHttpHandler', options, {
    contracts: true,
    authenticate: FUNCTION,
    basePath: [(path) => typeof path === 'string', 'a path such as /api'],
    ignoreQuery: [Array.isArray, 'an array of names'],
    maxInputBytes: whole(),
    maxInputDepth: whole(),
  });
  const { authenticate, basePath = '', ignoreQuery = [] } = options;
  const { maxInputBytes = MAX_INPUT_BYTES, maxInputDepth = MAX_INPUT_DEPTH } = options;
  const limits = { maxInputBytes, maxInputDepth };
  const prefix = new URL(`http://host/${basePath.replace(/^\//, '')}`).pathname.replace(/\/$/, '');
  const bindings = bindingsOf(options.contracts).sort((a, b) => bySpecificity(a.segments, b.segments));

  function route(request: Request): Routed | Response {
    const { pathname, searchParams: query } = new URL(request.url);
    const path = pathname.slice(prefix.length) || '/';
    const isBelowPrefix = pathname.startsWith(prefix) && path.startsWith('/');
    const matches = (isBelowPrefix ? bindings : []).flatMap((binding) => {
      const placeholders = matchPath(binding.segments, path);
      return placeholders ? [{ request, binding, placeholders, query }] : [];
    });
    const withMethod = (method: string) => matches.find(({ binding }) => binding.method === method);
    const routed = withMethod(request.method) ?? (request.method === 'HEAD' ? withMethod('GET') : undefined);
    if (!routed) return noRoute(matches.map(({ binding }) => binding.method));
    for (const name of [...ignoreQuery, ...new URLSearchParams(routed.binding.fixedQuery).keys()])
      query.delete(name);
    return routed;
  }

  async function serve(request: Request): Promise<Response> {
    const routed = route(request);
    if (!('binding' in routed)) return routed;
    const received: Received = {};
    try {
      const { caller, refused } = await runAuthenticate(request, authenticate);
      if (refused) return refused;
      received.caller = caller;
      received.input = await readRequest(routed, limits);
    } catch (error) {
      received.refusal = { error };
    }
    return respond(dispatcher, routed, received);
  }

  return async (request) => {
    const response = await serve(request);
    if (request.method !== 'HEAD') return response;
    await response.body?.cancel();
    return new Response(null, { status: response.status, headers: response.headers });
  };
}

async function respond(
  dispatcher: Dispatcher,
  { request, binding }: Routed,
  received: Received,
): Promise<Response> {
  const { contract } = binding;
  const { caller, input, refusal } = received;
  const options = { origin: { kind: 'http' }, caller, signal: request.signal } as const;
  let started: Context | undefined;
  const transport: Transport = {
    onStart(ctx) {
      started = ctx;
    },
    parse(ctx) {
      // Refusing inside the pipeline lets logging, tracing and `onError` see it.
      if (refusal) throw refusal.error;
      return parseInput(contract.input, ctx.input);
    },
  };
  const isExact = !!request.headers.get('accept')?.includes(EXACT_JSON);
  const write = isExact ? writeExact : (value: unknown) => JSON.stringify(toJson(value));
  const mask = (error: unknown): MediatorError => toPublicError(error, started?.id ?? 'none');
  const vary = `accept, ${READINGS_HEADER}`;
  try {
    if (contract.kind === 'stream') {
      const items = dispatcher.stream({ contract, input, options, transport });
      const type = isExact ? EXACT_EVENTS : 'text/event-stream';
      const headers = { 'content-type': type, 'cache-control': 'no-store', 'x-accel-buffering': 'no' };
      return new Response(await writeEvents(items, { write, mask }, request.signal), { headers });
    }
    const result = await dispatcher.run(contract.kind, { contract, input, options, transport });
    if (contract.kind === 'command') return new Response(null, { status: 204 });
    return new Response(write(result), {
      headers: { 'content-type': isExact ? EXACT_JSON : 'application/json', vary },
    });
  } catch (error) {
    if (isAbort(error, request.signal)) return new Response(null, { status: CLIENT_LEFT });
    return problemResponse(mask(error));
  }
}

function noRoute(methods: readonly string[]): Response {
  if (methods.length === 0)
    return problemResponse(new MediatorError('not_found', 'Nothing is served at this path.'));
  const allow = [...new Set(methods)].join(', ');
  return problemResponse(withStatus(405, new MediatorError('rejected', `This path takes only ${allow}.`)), {
    allow,
  });
}
