import { modelNoteKey } from '../../core/contracts/keys.js';
import { portableKey } from '../../schema/shape/portable-names.js';
import { groupAt, pairsByField } from '../wire/field-groups.js';
import { mediaTypeOf } from '../wire/media-type.js';
import { readPairs } from '../wire/read-parameter.js';
import { retryAfterOf } from './read-error.js';
import type { Reply } from './read-response.js';

/** A longer address is of no use to a model, and a cut one would be wrong. */
const MAX_ADDRESS_CHARS = 2000;
/** One link of a `Link` header: its target, and its parameters up to the next link. */
const LINK = /<([^<>]*)>([^<]*)/g;
const RELATION = /;\s*rel\s*=\s*(?:"([^"]*)"|([\w-]+))/i;

/** Tells a model what only the status and the headers say: that a result is unfinished, partial or a file. */
export function addModelNote(reply: Reply, result: unknown): void {
  const { ctx } = reply;
  const notes = [statusNote(reply, result), nextPageNote(reply), fileNote(reply, result)].filter(Boolean);
  if (notes.length > 0) ctx.set(modelNoteKey, [ctx.get(modelNoteKey), ...notes].filter(Boolean).join(' '));
}

function statusNote(reply: Reply, result: unknown): string | undefined {
  const { status, headers } = reply.response;
  if (status === 206) return 'This is only a part of the result (HTTP 206).';
  if (status === 207) return 'Some parts of the request may have failed (HTTP 207).';
  const location = addressOf(reply, headers.get('operation-location') ?? headers.get('location'));
  // With no body, the new record's id is in this header alone.
  if (status === 201 && location && (result ?? '') === '') return `It was created at ${location}`;
  if (status !== 202) return undefined;
  const waitMs = retryAfterOf(headers);
  return [
    'The server has accepted the request, but the work is not finished and may still fail (HTTP 202). Do not send it again.',
    waitMs !== undefined && `Check in ${Math.ceil(waitMs / 1000)} s.`,
    location && `Its status is at ${location}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function nextPageNote(reply: Reply): string | undefined {
  const links = [...(reply.response.headers.get('link') ?? '').matchAll(LINK)];
  const [, target] = links.find(([, , parameters = '']) => isNext(parameters)) ?? [];
  if (target === undefined) return undefined;
  const next = URL.canParse(target, reply.url.href) ? new URL(target, reply.url) : undefined;
  const changes = next && argumentsFor(next, reply);
  if (changes)
    return `There are more results. For the next page, call again with the same arguments and ${changes}.`;
  const address = addressOf(reply, target);
  return `There are more results, on a page that this tool cannot request${address ? `: ${address}` : '.'}`;
}

function isNext(parameters: string): boolean {
  const [, quoted, bare] = RELATION.exec(parameters) ?? [];
  return (quoted ?? bare ?? '').toLowerCase().split(/\s+/).includes('next');
}

/** The arguments that differ in the next page's query, as JSON. Undefined if one has no field in the input. */
function argumentsFor(next: URL, { binding, request, redactError }: Reply): string | undefined {
  const sent = request.url.searchParams;
  const changed = [...next.searchParams].filter(([name, text]) => !sent.getAll(name).includes(text));
  const found = [...pairsByField(groupAt(binding, 'query'), changed)].filter(([, pairs]) => pairs.length > 0);
  if (found.length === 0 || found.some(([field]) => !binding.fields.includes(field))) return undefined;
  const entries = found.map(([field, pairs]) => [portableKey(field.key), readPairs(field, pairs)]);
  const json = JSON.stringify(Object.fromEntries(entries));
  return json.length <= MAX_ADDRESS_CHARS ? redactError(json) : undefined;
}

function fileNote({ response, contract }: Reply, result: unknown): string | undefined {
  const { toModel } = contract.tool || {};
  if (!(result instanceof Uint8Array) || toModel) return undefined;
  const [type = 'an unknown type'] =
    /^[\w.+-]{1,80}\/[\w.+-]{1,80}$/.exec(mediaTypeOf(response.headers.get('content-type'))) ?? [];
  return `The reply is a file of ${result.length} bytes (${type}). Unless it is attached, it is shown in base64.`;
}

/** A URL from a header, percent-encoded and without credentials. On the same origin, only its path and query. */
function addressOf({ url, redactError }: Reply, given: string | null): string | undefined {
  if (!given || given.length > MAX_ADDRESS_CHARS || !URL.canParse(given, url.href)) return undefined;
  const { protocol, origin, pathname, search } = new URL(given, url);
  if (!/^https?:$/.test(protocol)) return undefined;
  return redactError((origin === url.origin ? '' : origin) + pathname + search);
}
