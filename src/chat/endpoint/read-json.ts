import { announcesBody, BODY_PARSER_FIX } from '../../tools/request/body-parser.js';
import { readBytes } from '../../tools/request/read-bytes.js';
import { refusal } from './refusal.js';

/** Reads a request's JSON body, or refuses it. */
export async function readJson(
  request: Request,
  maxBytes: number,
): Promise<{ json: unknown } | { refused: Response }> {
  // A form on another site cannot send this type, so it cannot post with the user's cookies.
  if (!/^application\/json\s*(;|$)/i.test(request.headers.get('content-type') ?? ''))
    return { refused: refusal(415, 'Send the body as JSON, with Content-Type: application/json.') };
  const wasRead = request.bodyUsed;
  const bytes = wasRead ? new Uint8Array() : await readBytes(request, maxBytes);
  if (!bytes)
    return {
      refused: refusal(
        413,
        `The body is larger than the limit of ${maxBytes} bytes (maxBodyBytes). If the chat has grown past it, post only the last message.`,
      ),
    };
  if (bytes.length === 0 && (announcesBody(request) || wasRead))
    return {
      refused: refusal(500, `The request's body was read already, so nothing ran. ${BODY_PARSER_FIX}`),
    };
  try {
    return { json: JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes)) };
  } catch {
    return { refused: refusal(400, 'The body is not valid JSON in UTF-8.') };
  }
}
