import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

/** A stand-in for a Chat Completions server. Its careless model orders tea, whatever was said or done before. */
export async function startProvider() {
  let callCount = 0;
  let hasOrdered = false;
  const server = createServer(async (request, response) => {
    const body = await json(request);
    if (JSON.stringify(body).includes('Fail, please'))
      return response.writeHead(401).end('{"error":{"message":"Incorrect API key sk-secret"}}');
    const order = { customer: 'kim@example.com', items: [{ sku: 'SENCHA' }] };
    const call = { name: 'PlaceOrder', arguments: JSON.stringify(order) };
    const choice = hasOrdered
      ? { delta: { content: 'Done.' }, finish_reason: 'stop' }
      : {
          delta: { tool_calls: [{ index: 0, id: `call_${++callCount}`, type: 'function', function: call }] },
          finish_reason: 'tool_calls',
        };
    hasOrdered = !hasOrdered;
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    response.end(`data: ${JSON.stringify({ choices: [{ index: 0, ...choice }] })}\n\ndata: [DONE]\n\n`);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`;
}
