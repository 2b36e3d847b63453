import { once } from 'node:events';
import { serve } from '@hono/node-server';
import { Client, InMemoryTransport, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { Client as Client1 } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport as HttpTransport1 } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { ElicitRequestSchema, ToolListChangedNotificationSchema } from '@modelcontextprotocol/sdk/types.js';
import { createMcpHandler, serveMcpStdio } from 'tool-mediator/mcp';
import { onTestFinished } from 'vitest';

/** The official clients, with the revision that each speaks. */
export const CLIENTS = ['1.x 2025-11-25', '2.x 2025-11-25', '2.x 2026-07-28'];
/** Each client over a connection, as stdio is, and over real HTTP. */
export const WAYS = CLIENTS.flatMap((kind) => ['connection', 'http'].map((over) => ({ kind, over })));
export const YES = { action: 'accept', content: { approve: true } };

export const isModern = (kind) => kind.endsWith('2026-07-28');
export const textOf = (result) => result.content[0].text;

/** Serves a mediator on a loopback port until the test ends. */
export async function listen(mediator, options = {}) {
  const handler = await createMcpHandler(mediator, options);
  return { url: await listenInTurns([handler]), handler };
}

export function httpTransport(kind, url, headers = {}) {
  const Transport = kind.startsWith('1.x') ? HttpTransport1 : StreamableHTTPClientTransport;
  return new Transport(url, { requestInit: { headers } });
}

/** Connects an official client, and hides the differences between the two majors. */
export async function connectClient(kind, transport, { answer, capabilities } = {}) {
  const isFirst = kind.startsWith('1.x');
  const client = new (isFirst ? Client1 : Client)(
    { name: 'test', version: '1' },
    {
      capabilities: capabilities ?? (answer ? { elicitation: {} } : {}),
      ...(isModern(kind) && { versionNegotiation: { mode: { pin: '2026-07-28' } } }),
    },
  );
  const questions = [];
  const notices = [];
  if (answer) {
    client.setRequestHandler(isFirst ? ElicitRequestSchema : 'elicitation/create', ({ params }) => {
      questions.push(params);
      return answer(params);
    });
  }
  client.setNotificationHandler(
    isFirst ? ToolListChangedNotificationSchema : 'notifications/tools/list_changed',
    (notice) => void notices.push(notice),
  );
  await client.connect(transport);
  onTestFinished(() => client.close());
  if (isModern(kind)) await client.listen({ toolsListChanged: true });
  const list = async () => (await client.listTools()).tools;
  // Only a client that has listed the tools checks results against their output schemas.
  await list();
  const call = (name, args, options) =>
    isFirst
      ? client.callTool({ name, arguments: args }, undefined, options)
      : client.callTool({ name, arguments: args }, options);
  return {
    client,
    list,
    call,
    questions,
    notices,
    names: async () => (await list()).map(({ name }) => name),
  };
}

/** Serves a mediator in one of the `WAYS`, and connects to it. */
export async function connect({ kind, over }, mediator, { answer, capabilities, caller, ...options } = {}) {
  if (over === 'http') {
    const { url } = await listen(mediator, { ...options, authenticate: () => caller });
    return connectClient(kind, httpTransport(kind, url), { answer, capabilities });
  }
  const [near, far] = InMemoryTransport.createLinkedPair();
  const connection = await serveMcpStdio(mediator, { ...options, caller, transport: far });
  onTestFinished(() => connection.close());
  return connectClient(kind, near, { answer, capabilities });
}

export const INITIALIZE = {
  id: 0,
  method: 'initialize',
  params: { protocolVersion: '2025-11-25', capabilities: {}, clientInfo: { name: 'test', version: '1' } },
};

/** Calls a handler directly, with no socket. */
export async function withoutSocket(mediator, options) {
  const handler = await createMcpHandler(mediator, options);
  onTestFinished(() => handler.close());
  const post = (message, headers, init) =>
    handler(
      new Request('http://localhost/mcp', {
        method: 'POST',
        headers: {
          'content-type': 'application/json',
          accept: 'application/json, text/event-stream',
          ...headers,
        },
        body: JSON.stringify({ jsonrpc: '2.0', ...message }),
        ...init,
      }),
    );
  const open = async (headers) => ({
    ...headers,
    'mcp-session-id': (await post(INITIALIZE, headers)).headers.get('mcp-session-id'),
  });
  return { handler, post, open, status: async (...request) => (await post(...request)).status };
}

/** Serves several handlers on one port, as a load balancer does, each request going to the next. */
export async function listenInTurns(handlers) {
  let turn = 0;
  const fetch = (request) => handlers[turn++ % handlers.length](request);
  const server = serve({ fetch, hostname: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  onTestFinished(async () => {
    await Promise.all(handlers.map((handler) => handler.close()));
    server.close();
    server.closeAllConnections();
  });
  return new URL(`http://127.0.0.1:${server.address().port}/mcp`);
}
