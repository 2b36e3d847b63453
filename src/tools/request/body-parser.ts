// A body parser in front of a handler, such as express.json(), leaves it a request whose body is used or empty.

/** What to tell the developer whose body parser has done so. */
export const BODY_PARSER_FIX =
  'Mount this handler before any body parser, such as express.json(), or read a clone of the request.';

/**
 * Whether the headers say that there is a body, which is all that shows when it arrives empty.
 * A chunked body may really be empty, so it counts only where one is expected.
 */
export function announcesBody({ method, headers }: Request, isExpected = true): boolean {
  if (method === 'GET' || method === 'HEAD') return false;
  if (Number(headers.get('content-length')) > 0) return true;
  return isExpected && headers.has('transfer-encoding') && headers.has('content-type');
}
