import { isRecord } from '../../core/setup/is-record.js';
import { parseJsonText } from '../../schema/json/parse-json-text.js';
import { splitPair } from '../wire/read-parameter.js';
import type { Pair } from '../wire/write-parameter.js';
import type { OutgoingRequest } from './write-request.js';

/** Takes secrets out of a text. */
export type Redact = (text: string) => string;

const CREDENTIAL =
  /auth|token|secret|pass(?:w|code|phrase)|credential|jwt|bearer|signature|cookie|session|appid|^(?:sig|code|pwd)$|(?<!idempotency[-_]?)key/i;
/** A shorter value, such as a version or a language, would also match ordinary words. */
const MIN_LENGTH = 8;
const MIN_CREDENTIAL_LENGTH = 4;

/** A request's headers and query parameters. */
export function valuesOf({ headers, url }: OutgoingRequest): Pair[] {
  return [...headers, ...url.searchParams];
}

/** Servers repeat what they were sent ("Invalid key sk-…"), so errors lose every value that a decorator added. */
export function redactErrors(added: readonly Pair[]): Redact {
  return redactor(added, (name) => (CREDENTIAL.test(name) ? MIN_CREDENTIAL_LENGTH : MIN_LENGTH));
}

/** Results lose credentials only: a tenant's name in a header may well be part of its data too. */
export function redactResults(added: readonly Pair[]): Redact {
  return redactor(added, (name) => (CREDENTIAL.test(name) ? MIN_LENGTH : Infinity));
}

/** Parses JSON with no digit lost, and redacts each key and string once its escapes are undone. */
export function parseRedacted(text: string, redact: Redact | undefined): unknown {
  const json = parseJsonText(text);
  return redact ? redactJson(json, redact) : json;
}

/** A copy of a JSON value, with each key and string redacted. */
export function redactJson(json: unknown, redact: Redact): unknown {
  if (typeof json === 'string') return redact(json);
  if (Array.isArray(json)) return json.map((item) => redactJson(item, redact));
  if (!isRecord(json)) return json;
  return Object.fromEntries(
    Object.entries(json).map(([key, part]) => [redact(key), redactJson(part, redact)]),
  );
}

function redactor(added: readonly Pair[], minLength: (name: string) => number): Redact {
  const secrets = added
    .flatMap(([name, value]) => partsOf(name, value).filter(({ length }) => length >= minLength(name)))
    .flatMap((secret) => [
      secret,
      encodeURIComponent(secret),
      new URLSearchParams({ '': secret }).toString().slice(1),
    ]);
  const longestFirst = [...new Set(secrets)].sort((a, b) => b.length - a.length);
  return (text) => longestFirst.reduce((rest, secret) => rest.replaceAll(secret, '[redacted]'), text);
}

/** A value, and the parts of it that a server might repeat by themselves. */
function partsOf(name: string, value: string): string[] {
  if (name === 'cookie') return value.split(';').map((cookie) => splitPair(cookie)[1]);
  const [, scheme, token] = /^([\w-]+) +(\S+)$/.exec(value) ?? [];
  if (!token) return [value];
  try {
    return scheme?.toLowerCase() === 'basic' ? [value, token, ...atob(token).split(':')] : [value, token];
  } catch {
    return [value, token];
  }
}
