// A user's Cloudflare Worker. It is set up in global scope, where workerd allows no I/O, timers or random values.
import { stepCountIs, streamText } from 'ai';
import { createMediator, defineCommand, defineRequest, defineStream } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { createHttpHandler } from 'tool-mediator/http';
import { createMcpHandler } from 'tool-mediator/mcp';
import { cache, circuitBreaker, idempotent, rateLimit, retry, timeout } from 'tool-mediator/middleware';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';

const input = z.object({ id: z.int() });
const FindOrder = defineRequest({
  name: 'FindOrder',
  description: 'Looks up an order',
  input,
  output: z.object({ id: z.int(), origin: z.string() }),
  http: { method: 'GET', path: '/orders/{id}' },
});
const TrackOrder = defineStream({
  name: 'TrackOrder',
  description: 'Follows an order',
  input,
  output: z.string(),
  http: { method: 'GET', path: '/orders/{id}/steps' },
});
const Refund = defineCommand({ name: 'Refund', description: 'Refunds an order', input, approval: true });

const refunded: number[] = [];
const mediator = createMediator()
  .use(rateLimit({ limit: 100, windowMs: 600_000 }))
  .use(retry())
  .use(circuitBreaker())
  .use(timeout(60_000))
  .handle(FindOrder, ({ id }, ctx) => ({ id, origin: ctx.origin.kind }), { use: [cache({ ttlMs: 600_000 })] })
  .handle(TrackOrder, () => ['packed', 'sent'])
  .handle(Refund, ({ id }) => refunded.push(id), { use: [idempotent({ key: (ctx) => ctx.input.id })] });

const api = createHttpHandler(mediator, { contracts: [FindOrder, TrackOrder] });
const mcp = await createMcpHandler(mediator);
const tools = toTools(mediator, { approve: () => true });

async function chat(): Promise<Response> {
  const model = scriptedModel([
    { tool: 'FindOrder', input: { id: '2' } },
    { tool: 'Refund', input: { id: 2 } },
    { tool: 'Refund', input: { id: 2 } },
    'Done.',
  ]);
  const text = await streamText({ model, tools, stopWhen: stepCountIs(5), prompt: 'Refund order 2.' }).text;
  return Response.json({ text, found: model.results[0]?.value, refunded });
}

export default {
  async fetch(request: Request): Promise<Response> {
    switch (new URL(request.url).pathname) {
      case '/core':
        return Response.json(await mediator.request(FindOrder, { id: 1 }));
      case '/chat':
        return chat();
      case '/mcp':
        return mcp(request);
      default:
        return api(request);
    }
  },
};
