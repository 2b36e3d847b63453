import type { FilePart, UserModelMessage } from 'ai';
import { MediatorError } from '../../core/contracts/errors.js';
import { isRecord } from '../../core/setup/is-record.js';
import { toJson, wellFormed } from '../../schema/json/to-json.js';

/** A file or an image that the user attaches to a message. */
export interface Attachment {
  /** The content: bytes, base64 or a base64 `data:` URL. No other URL is fetched. */
  readonly data: Uint8Array | ArrayBuffer | string;
  /** Such as `image/png` or `application/pdf`. */
  readonly mediaType: string;
  readonly filename?: string | undefined;
}

/** What the user says: text, or text with files. */
export type UserInput =
  string | { readonly text?: string | undefined; readonly files?: readonly Attachment[] | undefined };

const DATA_URL_START = /^data:[^,]*;base64,/i;
const MEDIA_TYPE = /^[\w.+-]{1,100}\/[\w.+-]{1,100}(?=;|$)/;

/** Checks what the user sent, and puts it in the form that is stored. */
export function toUserMessage(input: UserInput): UserModelMessage {
  const { text = '', files = [], ...unknown } = isRecord(input) ? input : { text: input };
  if (typeof text !== 'string' || !Array.isArray(files) || Object.keys(unknown).length > 0)
    throw invalidMessage('A message must be text, or { text, files }.');
  if (files.length === 0) {
    if (!text.trim()) throw invalidMessage('A message must have text that is not empty, or a file.');
    return { role: 'user', content: wellFormed(text) };
  }
  const said = text.trim() ? [{ type: 'text', text: wellFormed(text) } as const] : [];
  return { role: 'user', content: [...files.map(toFilePart), ...said] };
}

function toFilePart(file: Attachment): FilePart {
  const mediaType = typeof file?.mediaType === 'string' && MEDIA_TYPE.exec(file.mediaType)?.[0];
  if (!mediaType) throw invalidMessage('A file needs a mediaType, such as image/png.');
  // The SDK downloads a file whose data looks like a URL. Base64 has no colon, so it never does.
  const data = base64Of(file.data);
  if (!data) {
    throw invalidMessage(
      'A file must be sent as its content, in base64 or a base64 data: URL, and not be empty. No other URL is fetched.',
    );
  }
  const part: FilePart = { type: 'file', data, mediaType: mediaType.toLowerCase() };
  if (typeof file.filename === 'string') part.filename = wellFormed(file.filename);
  return part;
}

/** A file's content as base64, from any form that either SDK major has for it. Undefined for a URL. */
export function base64Of(data: unknown): string | undefined {
  const json = toJson(isRecord(data) && data.type === 'data' ? data.data : data);
  const base64 = typeof json === 'string' ? json.replace(DATA_URL_START, '') : '';
  return base64 && !/[^A-Za-z0-9+/=]/.test(base64) ? base64 : undefined;
}

function invalidMessage(message: string): MediatorError {
  return new MediatorError('invalid_input', message);
}
