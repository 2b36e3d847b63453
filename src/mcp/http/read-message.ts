import { announcesBody, BODY_PARSER_FIX } from '../../tools/request/body-parser.js';
import { parseMessage } from '../parse-message.js';
import type { Sdk } from '../sdk.js';
import { parseError, refusal } from './refusal.js';

/** Reads the JSON-RPC message in a request, once for all that follows. Without JSON, the SDK answers for itself. */
export async function readMessage(
  sdk: Sdk,
  request: Request,
  maxBytes: number,
): Promise<{ parsedBody?: unknown; refused?: Response }> {
  if (request.method !== 'POST') return {};
  if (request.bodyUsed) return { refused: readAlready() };
  if (!sdk.isJsonContentType(request.headers.get('content-type'))) return {};
  try {
    const body = await sdk.readRequestBody(request, maxBytes);
    if (body.tooLarge)
      return { refused: refusal(413, `The message is over the limit of ${maxBytes} bytes.`) };
    if (body.text === '' && announcesBody(request)) return { refused: readAlready() };
    return { parsedBody: parseMessage(body.text) };
  } catch {
    return { refused: parseError() };
  }
}

function readAlready(): Response {
  return refusal(500, `The request's body was read already, so nothing ran. ${BODY_PARSER_FIX}`);
}
