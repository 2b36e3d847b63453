import type { Reply } from './read-response.js';

/** A longer address is of no use to a model, and a truncated one would be wrong. */
export const MAX_ADDRESS_CHARS = 2000;

/** A URL from a header, percent-encoded and without credentials. On the same origin, only its path and query. */
export function addressForModel({ url, redactError }: Reply, given: string | null): string | undefined {
  if (!given || given.length > MAX_ADDRESS_CHARS || !URL.canParse(given, url.href)) return undefined;
  const { protocol, origin, pathname, search } = new URL(given, url);
  if (!/^https?:$/.test(protocol)) return undefined;
  return redactError((origin === url.origin ? '' : origin) + pathname + search);
}
