import { McpServer, WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/server';
import { createMediator, defineRequest } from 'tool-mediator';
import { createMcpHandler } from 'tool-mediator/mcp';
import { type Case, jsonPost, orderSchema, price, pricing } from './work.js';

const description = 'Works out the price of an order';
const protocolVersion = '2025-11-25';

/** A case that opens a session, then calls the tool in it. A real client's own work would blur the figure. */
async function calling(handle: (request: Request) => Promise<Response>): Promise<Case> {
  const headers: Record<string, string> = { accept: 'application/json, text/event-stream' };
  const send = (message: object) => handle(jsonPost('/mcp', { jsonrpc: '2.0', ...message }, headers));
  const opened = await send({
    id: 'open',
    method: 'initialize',
    params: { protocolVersion, capabilities: {}, clientInfo: { name: 'bench', version: '1' } },
  });
  await opened.text();
  headers['mcp-session-id'] = opened.headers.get('mcp-session-id') ?? '';
  headers['mcp-protocol-version'] = protocolVersion;
  await send({ method: 'notifications/initialized' });
  const priced = pricing(async (order, id) => {
    const response = await send({ id, method: 'tools/call', params: { name: 'Price', arguments: order } });
    const text = await response.text();
    return JSON.parse(JSON.parse(text.slice(text.indexOf('{'))).result.content[0].text);
  });
  return { ...priced, warmUpCalls: 5_000 };
}

export async function ours(): Promise<Case> {
  const Price = defineRequest({ name: 'Price', description, input: orderSchema() });
  return calling(await createMcpHandler(createMediator().handle(Price, price)));
}

export async function official(): Promise<Case> {
  const server = new McpServer({ name: 'bench', version: '1' });
  server.registerTool('Price', { description, inputSchema: orderSchema() }, async (order) => ({
    content: [{ type: 'text', text: JSON.stringify(await price(order)) }],
  }));
  const transport = new WebStandardStreamableHTTPServerTransport({
    sessionIdGenerator: () => crypto.randomUUID(),
  });
  await server.connect(transport);
  return calling((request) => transport.handleRequest(request));
}
