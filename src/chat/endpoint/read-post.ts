import type { UserModelMessage } from 'ai';
import type { Answer, DetailedAnswer } from '../../core/contracts/answer.js';
import { MediatorError } from '../../core/contracts/errors.js';
import { isRecord } from '../../core/setup/is-record.js';
import type { Answers } from '../conversation/begin.js';
import { type Attachment, toUserMessage } from '../turn/user-message.js';

/** A user's message, as `useChat` posts it. */
export interface PostedMessage {
  readonly message: UserModelMessage;
  readonly messageId: string;
  /** It was edited, or its reply is to be regenerated. */
  readonly replacesEarlier: boolean;
}

/** All that is taken from a POST: which chat, and either the user's message or their answers. */
export type Post = { readonly id: string } & (PostedMessage | { readonly answers: Answers });

type Json = Record<string, unknown>;

const MAX_ID_CHARS = 200;

/** Checks the id of a chat or a message, which goes into the history as it is. */
export function checkId(id: unknown, what: string): string {
  if (typeof id === 'string' && id && id.length <= MAX_ID_CHARS && !/[\p{Cc}\p{Cs}]/u.test(id)) return id;
  throw malformed(`${what} must be text of 1 to ${MAX_ID_CHARS} characters, with no control characters.`);
}

/** Reads what `DefaultChatTransport` sends, or the same with only the last message, as `message`. */
export function readPost(body: unknown): Post {
  if (!isRecord(body)) throw malformed('The body must be a JSON object with "id" and "messages".');
  const id = checkId(body.id, 'The chat\'s "id"');
  const last = Array.isArray(body.messages) ? body.messages.at(-1) : body.message;
  if (!isRecord(last) || !Array.isArray(last.parts) || !last.parts.every(isRecord))
    throw malformed('"messages" must end with a UI message, which has a "role" and "parts".');
  if (last.role === 'assistant') return { id, answers: answersIn(last.parts, body.answers) };
  if (last.role !== 'user') throw malformed('The last message must have the role "user" or "assistant".');
  const messageId = checkId(last.id ?? crypto.randomUUID(), 'A message\'s "id"');
  const replacesEarlier = body.trigger === 'regenerate-message' || body.messageId === messageId;
  return { id, message: messageIn(last.parts), messageId, replacesEarlier };
}

/** Only text and files are taken. Provider options, which a client could use to steer a provider, are not. */
function messageIn(parts: readonly Json[]): UserModelMessage {
  const texts = parts.filter(({ type }) => type === 'text').map(({ text }) => text);
  if (!texts.every((text) => typeof text === 'string')) throw malformed('A text part must have "text".');
  const files = parts
    .filter(({ type }) => type === 'file')
    .map(({ url, mediaType, filename }) => ({ data: dataUrl(url), mediaType, filename }) as Attachment);
  return toUserMessage({ text: texts.join('\n\n'), files });
}

function dataUrl(url: unknown): string {
  if (typeof url === 'string' && /^data:/i.test(url)) return url;
  throw malformed('A file must be sent as a data: URL. The server fetches no URL that a client names.');
}

/** Only each approval's id and its answer are taken. The tool and its arguments come from the history. */
function answersIn(parts: readonly Json[], posted: unknown): Answers {
  const answers = new Map<string, Answer>();
  const extras = readExtras(posted);
  for (const { state, approval, toolCallId } of parts) {
    if (state !== 'approval-responded') continue;
    if (extras.has(toolCallId)) throw malformed('"answers" goes by approval id, and not by tool call id.');
    const { id, approved, reason } = isRecord(approval) ? approval : ({} as Json);
    if (typeof id !== 'string' || typeof approved !== 'boolean')
      throw malformed('An answer must have the approval\'s "id", and "approved" as true or false.');
    if (answers.has(id)) throw malformed('An approval must be answered only once.');
    answers.set(id, {
      approved,
      reason: typeof reason === 'string' ? reason : undefined,
      ...extras.get(id),
    });
  }
  if (answers.size === 0) throw malformed('The last message must be from the user, or answer an approval.');
  return Object.fromEntries(answers);
}

/**
 * A UI message has no place for an edit or for `always`, so a page posts those beside it, as `answers`. All are
 * checked, since one that is filed wrongly would let the call run unedited. Those of earlier approvals may stay.
 */
function readExtras(posted: unknown): Map<unknown, Pick<DetailedAnswer, 'input' | 'always'>> {
  if (posted == null) return new Map();
  if (!isRecord(posted)) throw malformed('"answers" must be an object, with approval ids as its keys.');
  return new Map(
    Object.entries(posted).map(([id, given]) => {
      const { input, always = false, ...unknown } = isRecord(given) ? given : ({ given } as Json);
      if (typeof always === 'boolean' && Object.keys(unknown).length === 0) return [id, { input, always }];
      throw malformed('Each of "answers" may have only "input", and "always" as true or false.');
    }),
  );
}

function malformed(message: string): MediatorError {
  return new MediatorError('invalid_input', message);
}
