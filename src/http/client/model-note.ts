import { modelNoteKey } from '../../core/contracts/keys.js';
import { mediaTypeOf } from '../wire/media-type.js';
import { addressForModel } from './address-for-model.js';
import { nextPageNote } from './next-page.js';
import { retryAfterOf } from './read-error.js';
import type { Reply } from './read-response.js';

const MEDIA_TYPE = /^[\w.+-]{1,80}\/[\w.+-]{1,80}$/;

/** Tells a model what only the status and the headers say: that a result is unfinished, partial or a file. */
export function addModelNote(reply: Reply, result: unknown): void {
  const { ctx } = reply;
  const note = joined([
    statusNote(reply, result),
    totalNote(reply, result),
    fileNote(reply, result),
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
  const total = Number(response.headers.get('x-total-count') ?? response.headers.get('x-total'));
  const isPartial = Array.isArray(result) && Number.isSafeInteger(total) && total > result.length;
  return isPartial ? `These are ${result.length} of ${total} results.` : undefined;
}

function fileNote({ response, contract }: Reply, result: unknown): string | undefined {
  const { toModel } = contract.tool || {};
  if (!(result instanceof Uint8Array) || toModel) return undefined;
  const given = mediaTypeOf(response.headers.get('content-type'));
  const type = MEDIA_TYPE.test(given) ? given : 'an unknown type';
  return `The reply is a file of ${result.length} bytes (${type}). Unless it is attached, it is shown in base64.`;
}

function joined(sentences: readonly (string | false | undefined)[]): string {
  return sentences.filter(Boolean).join(' ');
}
