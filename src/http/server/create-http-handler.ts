import type { HandledContract } from '../../core/contracts/contract.js';
import { dispatcherOf } from '../../core/create-mediator.js';
import type { Mediator } from '../../core/mediator.js';
import { checkOptions, FUNCTION, whole } from '../../core/setup/option-rules.js';
import { type Limits, MAX_INPUT_BYTES, MAX_INPUT_DEPTH } from '../../schema/json/limits.js';
import { type Authenticate, runAuthenticate } from '../../tools/request/authenticate.js';
import { bindingsOf } from '../wire/binding.js';
import { readRequest } from './read-request.js';
import { type Received, respond } from './respond.js';
import { createRouter } from './router.js';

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
  /** Query parameters that are not part of any input, such as a key that `authenticate` reads. */
  readonly ignoreQuery?: readonly string[] | undefined;
}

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
  const route = createRouter(bindingsOf(options.contracts), { basePath, ignoreQuery });

  async function serve(request: Request): Promise<Response> {
    const routed = route(request);
    if (!('binding' in routed)) return routed;
    const received: Received = {};
    try {
      if (authenticate) {
        const { caller, refused } = await runAuthenticate(request, authenticate);
        if (refused) return refused;
        received.caller = caller;
      }
      received.input = await readRequest(routed, limits);
    } catch (error) {
      received.failure = { error };
    }
    return respond(dispatcher, routed, received);
  }

  async function serveHead(request: Request): Promise<Response> {
    const { body, status, headers } = await serve(request);
    await body?.cancel();
    return new Response(null, { status, headers });
  }

  return (request) => (request.method === 'HEAD' ? serveHead(request) : serve(request));
}
