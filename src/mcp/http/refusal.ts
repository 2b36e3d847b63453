/** JSON-RPC leaves this code to servers, and the SDK uses it for whatever HTTP refuses. */
const SERVER_ERROR = -32_000;
const PARSE_ERROR = -32_700;

/** The answer to a request that is refused before the protocol sees it. */
export function refusal(status: number, message: string, headers?: HeadersInit): Response {
  return errorResponse({ code: SERVER_ERROR, message }, { status, headers });
}

/** The answer to a body that is not JSON. */
export function parseError(): Response {
  return errorResponse({ code: PARSE_ERROR, message: 'Parse error: Invalid JSON' }, { status: 400 });
}

function errorResponse(error: { code: number; message: string }, init: ResponseInit): Response {
  return Response.json({ jsonrpc: '2.0', id: null, error }, init);
}
