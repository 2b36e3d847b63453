// An approval over two web requests. The client keeps the history, as JSON, so the server trusts none of it.
//   npx tsx examples/approval-round-trip.ts
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { serve } from '@hono/node-server';
import { generateText, type ModelMessage, stepCountIs } from 'ai';
import { toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { FindOrder } from '../contracts/shop.js';
import { createShop } from './shop/index.js';

// The server. With several processes, give toTools a shared `store`.
const shop = await createShop();
const repeatResult = (results: readonly { value: unknown }[]): string => String(results.at(-1)?.value);
const model = scriptedModel([{ tool: 'CancelOrder', input: { id: 2 } }, ...Array(3).fill(repeatResult)]);

async function chat(request: Request): Promise<Response> {
  const { id, messages }: { id: string; messages: ModelMessage[] } = await request.json();
  const { text, responseMessages } = await generateText({
    model,
    messages,
    // In an application, the caller is whoever is signed in.
    tools: toTools(shop, { caller: { id: 'lin' }, session: id, onWarning: () => {} }),
    stopWhen: stepCountIs(5),
  });
  return Response.json({ text, history: [...messages, ...responseMessages] });
}

const server = serve({ fetch: chat, hostname: '127.0.0.1', port: 0 });
await once(server, 'listening');

// The client.
async function post(messages: string): Promise<{ text: string; history: ModelMessage[] }> {
  const { port } = server.address() as AddressInfo;
  const body = `{ "id": "chat-1", "messages": ${messages} }`;
  return (await fetch(`http://127.0.0.1:${port}`, { method: 'POST', body })).json();
}
const status = async (): Promise<string> => (await shop.request(FindOrder, { id: 2 })).status;

const { history } = await post(JSON.stringify([{ role: 'user', content: 'Cancel order 2.' }]));
const answers = history
  .flatMap(({ role, content }) => (role === 'assistant' && typeof content !== 'string' ? content : []))
  .filter((part) => part.type === 'tool-approval-request')
  .map(({ approvalId }) => ({ type: 'tool-approval-response', approvalId, approved: true }));
console.log(`Asked: ${answers.length} call waits for approval. Order 2 is ${await status()}.`);

const approved = JSON.stringify([...history, { role: 'tool', content: answers }]);
console.log(`Edited: ${(await post(approved.replace('{"id":2}', '{"id":1}'))).text}`);
console.log(`Approved: ${(await post(approved)).text}. Order 2 is ${await status()}.`);
console.log(`Replayed: ${(await post(approved)).text}`);
server.close();
