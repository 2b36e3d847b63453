// The sample shop as an MCP server over HTTP, and the official client using it.
//   npx tsx examples/mcp-server.ts
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { serve } from '@hono/node-server';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { MediatorError } from 'tool-mediator';
import { createMcpHandler } from 'tool-mediator/mcp';
import { createShop } from './shop/index.js';

const token = crypto.randomUUID();
const shop = await createShop({
  onAiCall: ({ contract, caller, outcome }) =>
    console.log(`Audit: ${contract} for ${caller?.id}: ${outcome}`),
});

const handler = await createMcpHandler(shop, {
  name: 'shop',
  authenticate({ headers }) {
    if (headers.get('authorization') === `Bearer ${token}`) return { id: 'ann' };
    throw new MediatorError('unauthenticated', 'Send your token.');
  },
});
const server = serve({ fetch: handler, hostname: '127.0.0.1', port: 0 });
await once(server, 'listening');

// From here on, this is what an MCP host does for its model and its user.
const client = new Client(
  { name: 'example', version: '1.0.0' },
  { capabilities: { elicitation: {} }, versionNegotiation: { mode: 'auto' } },
);
client.setRequestHandler('elicitation/create', ({ params }) => {
  console.log('The user is asked:', params.message.split('\n')[0]);
  return { action: 'accept', content: { approve: true } };
});
const url = new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
await client.connect(
  new StreamableHTTPClientTransport(url, { requestInit: { headers: { authorization: `Bearer ${token}` } } }),
);

const { tools } = await client.listTools();
console.log('Tools:', tools.map(({ name }) => name).join(', '));

const listed = await client.callTool({ name: 'ListOrders', arguments: { status: 'open' } });
const [order] = (listed.structuredContent as { result: { id: number }[] }).result;
const { content } = await client.callTool({ name: 'CancelOrder', arguments: { id: order?.id } });
console.log('The model is told:', content[0]?.type === 'text' && content[0].text);

await client.close();
await handler.close();
server.close();
