import { tool } from 'ai';
import { createMediator, type HandledContract } from 'tool-mediator';
import { adoptTools } from 'tool-mediator/ai';
import { retry } from 'tool-mediator/middleware';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const tools = { find: tool({ inputSchema: z.object({ id: z.int() }), execute: ({ id }) => id }) };
const mediator = createMediator({ scope: () => ({ user: 'ann' }) });

expectTypeOf(await adoptTools(mediator, tools, { use: [retry()] })).toExtend<HandledContract[]>();
await adoptTools(mediator.group('mcp'), tools, {
  approval: (_input, ctx) => ctx.contract.name !== 'find',
  use: [(ctx, next) => (ctx.services.user ? next() : Promise.reject())],
});

// @ts-expect-error It takes a record.
await adoptTools(mediator, [tools.find]);
