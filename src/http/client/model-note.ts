import { toolOptionsOf } from '../../core/contracts/contract.js';
import { modelNoteKey } from '../../core/contracts/keys.js';
import { AlreadyParsed } from '../../core/pipeline/invoke-handler.js';
import { isRecord } from '../../core/setup/is-record.js';
import { ownShape } from '../../schema/read/shape-of.js';
import { type ConcreteShape, isOpen, variantsOf } from '../../schema/shape/shape.js';
import { mediaTypeOf } from '../wire/media-type.js';
import { addressForModel } from './address-for-model.js';
import { nextPageNote } from './next-page.js';
import { retryAfterOf } from './read-error.js';
import type { Reply } from './read-response.js';

const MEDIA_TYPE = /^[\w.+-]{1,80}\/[\w.+-]{1,80}$/;
/** Such as `X-Total-Count`, `X-WP-Total` and `X-Pagination-Total-Count`, but not a count of pages. */
const TOTAL_HEADER = /^(?:x-)?(?:wp-|pagination-)?total(?:-?(?:count|items|records|results))?$/;
/** `0-24/319` or `items 0-24/319`. */
const ITEM_RANGE = /^(?!bytes)(?:\w+ )?\d+-\d+\/(\d+)$/i;

/** Tells a model what only the status and the headers say: that a result is unfinished, partial or a file. */
export function addModelNote(reply: Reply, result: unknown): void {
  const { ctx } = reply;
  const note = joined([
    statusNote(reply, result),
    totalNote(reply, result),
    fileNote(reply, result),
    hiddenNote(reply, result),
    nextPageNote(reply),
  ]);
  if (note) ctx.set(modelNoteKey, joined([ctx.get(modelNoteKey), note]));
}

function statusNote(reply: Reply, result: unknown): string | undefined {
  const { status, headers } = reply.response;
  if (status === 202) return acceptedNote(reply);
  if (status === 206) return 'This is only a part of the result (HTTP 206).';
  if (status === 207) return 'Some parts of the request may have failed (HTTP 207).';
  // The address may be all that tells a result from a sign-in page.
  const redirectedTo = reply.isSeeOther && addressForModel(reply, reply.url.href);
  if (redirectedTo) return `The server redirected the request (HTTP 303) to ${redirectedTo}`;
  // With no body, the new record's id is in this header alone.
  const createdAt =
    status === 201 && (result ?? '') === '' && addressForModel(reply, headers.get('location'));
  return createdAt ? `It was created at ${createdAt}` : undefined;
}

function acceptedNote(reply: Reply): string {
  const { headers } = reply.response;
  const waitMs = retryAfterOf(headers);
  const location = headers.get('operation-location') ?? headers.get('location');
  const address = addressForModel(reply, location ?? headers.get('content-location'));
  return joined([
    'The server has accepted the request, but the work is not finished and may still fail (HTTP 202).',
    'Do not send it again.',
    waitMs !== undefined && `Check in ${Math.ceil(waitMs / 1000)} s.`,
    address && `Its status is at ${address}`,
  ]);
}

function totalNote({ response }: Reply, result: unknown): string | undefined {
  const { headers } = response;
  const stated = [...headers].find(([name]) => TOTAL_HEADER.test(name))?.[1];
  const total = Number(stated ?? headers.get('content-range')?.match(ITEM_RANGE)?.[1]);
  const isPartial = Array.isArray(result) && Number.isSafeInteger(total) && total > result.length;
  return isPartial ? `These are ${result.length} of ${total} results.` : undefined;
}

function fileNote({ response, contract }: Reply, result: unknown): string | undefined {
  const { toModel } = toolOptionsOf(contract);
  if (!(result instanceof Uint8Array) || toModel) return undefined;
  const given = mediaTypeOf(response.headers.get('content-type'));
  const type = MEDIA_TYPE.test(given) ? given : 'an unknown type';
  return `The reply is a file of ${result.length} bytes (${type}). Unless it is attached, it is shown in base64.`;
}

/** Some servers answer 200 with `{ "error": … }`, which a model would read as an empty success. */
function hiddenNote({ contract }: Reply, result: unknown): string | undefined {
  const json = result instanceof AlreadyParsed ? result.value : result;
  const shape = contract.output && ownShape(contract.output);
  if (!shape || !isRecord(json)) return undefined;
  const keys = Object.keys(json);
  const declares = (variant: ConcreteShape): boolean =>
    variant.kind !== 'object' || isOpen(variant) || keys.some((key) => variant.fields.has(key));
  if (keys.length === 0 || variantsOf(shape).some(declares)) return undefined;
  return 'The reply has none of the fields that were expected, and its own may be hidden. It may be an error.';
}

function joined(sentences: readonly (string | false | undefined)[]): string {
  return sentences.filter(Boolean).join(' ');
}
