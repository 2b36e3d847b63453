import { raceAbort } from '../../core/async/until-aborted.js';
import type { Context } from '../../core/contracts/context.js';
import { isRecord } from '../../core/setup/is-record.js';
import { checkOptions, DELAY, FUNCTION, whole } from '../../core/setup/option-rules.js';
import { bindingOf } from '../wire/binding.js';
import { Exchange } from './exchange.js';
import { inputToSend } from './input-to-send.js';
import { addModelNote } from './model-note.js';
import { readError } from './read-error.js';
import { readItems } from './read-events.js';
import { type Reply, readResult } from './read-response.js';
import { redactErrors, redactResults, valuesOf } from './redact.js';
import { refuseRouteConflict, withBaseUrl } from './route-conflicts.js';
import { send } from './send.js';
import { type OutgoingRequest, writeRequest } from './write-request.js';

/** Changes a request in place before it is sent, as to add a token. It runs again for each attempt. */
export type HttpDecorator<Services = unknown> = (
  request: OutgoingRequest,
  ctx: Context<unknown, Services>,
) => void | Promise<void>;

/** Options of `viaHttp`. */
export interface ViaHttpOptions<Services = unknown> {
  /** What comes before each contract's path, such as `https://api.example.com/v1`. */
  readonly baseUrl: string | URL;
  /** One decorator, or several to run in order. */
  readonly decorate?: HttpDecorator<Services> | readonly HttpDecorator<Services>[] | undefined;
  /** How long a call may take; for a stream, how long until it opens. Default: 20,000. */
  readonly timeoutMs?: number | undefined;
  /** The size of a reply, or of one event of a stream. Default: 16 MiB. */
  readonly maxResponseBytes?: number | undefined;
  /** Used in place of the global `fetch`. */
  readonly fetch?: typeof fetch | undefined;
}

/** A handler that fits any contract, since it reads the contract from the context. */
export type HttpClientHandler<Services = unknown> = (
  input: unknown,
  ctx: Context<unknown, Services>,
) => never;

/** A handler that calls a contract at its `http` address: `mediator.handle(FindOrder, viaHttp({ baseUrl }))`. */
export function viaHttp<Services = unknown>(options: ViaHttpOptions<Services>): HttpClientHandler<Services> {
  const baseUrl = checkedBaseUrl(options?.baseUrl);
  checkOptions('viaHttp', options, {
    baseUrl: true,
    decorate: [
      (given) => [given].flat().every((each) => typeof each === 'function'),
      'a function, or an array of them',
    ],
    timeoutMs: DELAY,
    maxResponseBytes: whole(),
    fetch: FUNCTION,
  });
  const { timeoutMs = 20_000, maxResponseBytes = 16 * 1024 * 1024, decorate = [] } = options;
  const decorators = [decorate].flat();

  async function open(ctx: Context<unknown, Services>, exchange: Exchange): Promise<Reply> {
    const { binding, signal } = exchange;
    const { contract } = binding;
    const request = writeRequest(binding, baseUrl, await inputToSend(ctx, binding));
    refuseRouteConflict(
      ctx,
      binding,
      request.url.pathname.slice(baseUrl.pathname.replace(/\/+$/, '').length),
    );
    const own = new Set(valuesOf(request).map(String));
    for (const decorator of decorators)
      checkDecorated(request, await raceAbort(exchange.signal, decorator(request, ctx)));
    const added = [...baseUrl.searchParams, ...valuesOf(request).filter((pair) => !own.has(String(pair)))];
    const redactError = redactErrors(added);
    const sent = await exchange.network(send(contract.name, request, signal, options.fetch ?? fetch));
    if (!sent.response.ok) throw await exchange.network(readError(sent, binding, redactError));
    // A tool's result may be cached now and read by a model later.
    const mayReachModel = ctx.origin.kind === 'ai' || (!!contract.description && contract.tool !== false);
    const redactResult = mayReachModel && added.length > 0 ? redactResults(added) : undefined;
    return { ...sent, request, binding, contract, ctx, maxResponseBytes, redactError, redactResult };
  }

  async function call(ctx: Context<unknown, Services>): Promise<unknown> {
    const exchange = new Exchange(bindingOf(ctx.contract), ctx.signal, timeoutMs);
    try {
      const reply = await open(ctx, exchange);
      const result = await exchange.network(readResult(reply));
      addModelNote(reply, result);
      return result;
    } finally {
      exchange.close();
    }
  }

  async function* stream(ctx: Context<unknown, Services>): AsyncGenerator<unknown> {
    const exchange = new Exchange(bindingOf(ctx.contract), ctx.signal, timeoutMs);
    try {
      const items = readItems(await open(ctx, exchange));
      exchange.clearDeadline();
      yield* { [Symbol.asyncIterator]: () => ({ next: () => exchange.network(items.next()) }) };
    } finally {
      exchange.close();
    }
  }

  const handler = (_input: unknown, ctx: Context<unknown, Services>) =>
    (ctx.contract.kind === 'stream' ? stream(ctx) : call(ctx)) as never;
  return withBaseUrl(handler, baseUrl);
}

/** Headers that were returned, or assigned as properties, would be lost, and the server would only say 401. */
function checkDecorated(request: OutgoingRequest, returned: unknown): void {
  const isCopy = isRecord(returned) && 'headers' in returned && returned.headers !== request.headers;
  if (!isCopy && !Object.values(request.headers).some((value) => typeof value === 'string')) return;
  throw new TypeError(
    "viaHttp: a decorator changes the request in place, as in request.headers.set('authorization', token).",
  );
}

function checkedBaseUrl(given: string | URL | undefined): URL {
  const url = given && URL.canParse(String(given)) ? new URL(given) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw new TypeError(
      'viaHttp: baseUrl must be an http or https URL, such as "https://api.example.com/v1".',
    );
  }
  if (url.username || url.password) {
    throw new TypeError('viaHttp: baseUrl may not hold a user or a password. Add them with decorate.');
  }
  url.hash = '';
  return url;
}
