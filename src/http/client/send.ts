import { MediatorError } from '../../core/contracts/errors.js';
import { isWrite } from '../wire/binding.js';
import { mediaTypeOf } from '../wire/media-type.js';
import type { OutgoingRequest } from './write-request.js';

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/** The last response to a request, after any redirects. */
export interface Sent {
  readonly response: Response;
  /** The URL that gave it. */
  readonly url: URL;
  /** The server has taken the request and pointed at its result with a 303, so this response is that result's. */
  readonly isSeeOther: boolean;
}

/** Sends a request and follows redirects within its origin. `fetch` would carry a custom header to any host. */
export async function send(
  name: string,
  first: OutgoingRequest,
  signal: AbortSignal,
  fetcher: typeof fetch,
): Promise<Sent> {
  let request = first;
  for (let redirects = 0; ; redirects++) {
    const { url, method, headers, body } = request;
    const response = await fetcher(url.href, {
      method,
      headers,
      body: body ?? null,
      signal,
      redirect: 'manual',
    });
    const { status } = response;
    const location = REDIRECTS.includes(status) ? response.headers.get('location') : null;
    const isSeeOther = method !== first.method;
    if (location === null && !(isSeeOther && mayBeSignInPage(first, response)))
      return { response, url, isSeeOther };
    await response.body?.cancel();
    if (location === null) throw notFollowed(name, first, 'to a web page, such as one for signing in');
    const target = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
    if (target?.origin !== url.origin) throw notFollowed(name, first, 'to another origin');
    if (redirects === MAX_REDIRECTS) throw notFollowed(name, first, `more than ${MAX_REDIRECTS} times`);
    if (hidesOutcome(method, status)) throw notFollowed(name, first, `with HTTP ${status}`);
    request = { ...request, url: target };
    if (status === 303 && method !== 'HEAD') {
      request = { url: target, method: 'GET', headers: new Headers(headers), body: undefined };
      request.headers.delete('content-type');
    }
  }
}

/**
 * A 302 to a write may lead to its result, to a sign-in page or to the address that it should have gone to, and
 * servers use 301 for POST as loosely. A GET there would pass for success, and a repeat might act twice.
 */
function hidesOutcome(method: string, status: number): boolean {
  return (status === 302 && isWrite(method)) || (status === 301 && method === 'POST');
}

/** Web frameworks also use 303 to send a stranger to sign in. Only a form expects a page as its result. */
function mayBeSignInPage({ headers }: OutgoingRequest, response: Response): boolean {
  const isForm = /form-(urlencoded|data)/i.test(headers.get('content-type') ?? '');
  return !isForm && mediaTypeOf(response.headers.get('content-type')) === 'text/html';
}

/** A sentence to add to the error of a write that the server may have carried out all the same. */
export function unknownOutcomeWarning({ method }: { readonly method: string }): string {
  return isWrite(method) ? ' It may or may not have taken effect.' : '';
}

function notFollowed(name: string, request: OutgoingRequest, how: string): MediatorError {
  return new MediatorError(
    'rejected',
    `${name} was redirected ${how}, which is not followed.${unknownOutcomeWarning(request)}`,
  );
}
