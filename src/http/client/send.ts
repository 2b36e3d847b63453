import { MediatorError } from '../../core/contracts/errors.js';
import { isWrite } from '../wire/binding.js';
import type { OutgoingRequest } from './write-request.js';

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/** Sends a request and follows redirects within its origin. `fetch` would carry a custom header to any host. */
export async function send(
  name: string,
  first: OutgoingRequest,
  signal: AbortSignal,
  fetcher: typeof fetch,
): Promise<Response> {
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
    const location = REDIRECTS.includes(response.status) ? response.headers.get('location') : null;
    if (location === null) return response;
    await response.body?.cancel();
    const target = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
    if (target?.origin !== url.origin) throw notFollowed(name, first, 'to another origin');
    if (redirects === MAX_REDIRECTS) throw notFollowed(name, first, `more than ${MAX_REDIRECTS} times`);
    request = { ...request, url: target };
    if (response.status === 303 ? method !== 'HEAD' : response.status < 303 && method === 'POST') {
      request = { url: target, method: 'GET', headers: new Headers(headers), body: undefined };
      request.headers.delete('content-type');
    }
  }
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
