/** JSON-RPC leaves this code to servers, and the SDK uses it for whatever HTTP refuses. */
const SERVER_ERROR = -32_000;

/** The answer to a request that is refused before the protocol sees it. */
export function refusal(status: number, message: string, headers?: HeadersInit): Response {
  return Response.json(
    { jsonrpc: '2.0', id: null, error: { code: SERVER_ERROR, message } },
    { status, headers },
  );
}
