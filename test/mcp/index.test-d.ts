import { createMediator } from 'tool-mediator';
import { createMcpHandler, type McpConnection, serveMcpStdio } from 'tool-mediator/mcp';
import { expectTypeOf } from 'vitest';

const withServices = createMediator({ scope: () => ({ db: 1 }) });

const handler = await createMcpHandler(withServices, {
  authenticate: async ({ headers }) =>
    headers.has('key') ? { id: 'ann' } : new Response(null, { status: 401 }),
});
expectTypeOf(handler).toExtend<(request: Request) => Promise<Response>>();
expectTypeOf(await serveMcpStdio(createMediator(), { caller: { id: 'ann' } })).toEqualTypeOf<McpConnection>();

await createMcpHandler(withServices, { stateless: true, search: { callName: 'run', maxResults: 3 } });

// @ts-expect-error stdio has one client, so there is nothing to be stateless about
await serveMcpStdio(withServices, { stateless: true });
// @ts-expect-error over HTTP, each request has a caller of its own
await createMcpHandler(withServices, { caller: { id: 'ann' } });
// @ts-expect-error stdio has no requests to authenticate
await serveMcpStdio(withServices, { authenticate: () => undefined });
