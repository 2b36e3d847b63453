/** Who may address a server. It stops a web page from reaching one by DNS rebinding or a cross-site request. */
export interface HostOptions {
  /** The names by which it is reached, on any port. Default: `localhost`, `127.0.0.1` and `[::1]`. */
  readonly allowedHosts?: readonly string[] | undefined;
  /** The web pages that may call it, such as `https://app.example.com`. Default: pages on `allowedHosts`. */
  readonly allowedOrigins?: readonly string[] | undefined;
}

/** The host names that mean this machine. */
export const LOOPBACK_HOSTS = ['localhost', '127.0.0.1', '[::1]'];

/** Makes the check of a request's Host and Origin. It answers why the request is refused, if it is. */
export function hostCheck({
  allowedHosts = LOOPBACK_HOSTS,
  allowedOrigins,
}: HostOptions): (request: Request) => string | undefined {
  const hosts = new Set<string | undefined>(allowedHosts.map(checkedHost));
  const origins = allowedOrigins && new Set<string | undefined>(allowedOrigins.map(checkedOrigin));
  return ({ headers, url }) => {
    if (!hosts.has(parse(`http://${headers.get('host') ?? new URL(url).host}`)?.hostname)) {
      return 'The Host header names none of the allowed hosts of this server.';
    }
    const origin = headers.get('origin');
    // Only browsers send one.
    if (origin === null) return undefined;
    const isAllowed = origins ? origins.has(originOf(origin)) : hosts.has(parse(origin)?.hostname);
    return isAllowed ? undefined : 'The Origin header names none of the allowed origins of this server.';
  };
}

function checkedHost(host: string): string {
  const hostname = /[/*@]|:\d+$/.test(host) ? undefined : parse(`http://${host}`)?.hostname;
  if (hostname) return hostname;
  throw new TypeError(
    `${JSON.stringify(host)} cannot be an allowed host. Give a name such as api.example.com, with no scheme, port or wildcard.`,
  );
}

function checkedOrigin(given: string): string {
  const origin = given.includes('*') ? undefined : originOf(given);
  if (origin) return origin;
  throw new TypeError(
    `${JSON.stringify(given)} cannot be an allowed origin. Give one such as https://app.example.com, with no wildcard.`,
  );
}

/** `URL.origin` would be "null" for every browser extension. */
function originOf(text: string): string | undefined {
  const url = parse(text);
  return url?.host ? `${url.protocol}//${url.host}` : undefined;
}

function parse(url: string): URL | undefined {
  return URL.canParse(url) ? new URL(url) : undefined;
}
