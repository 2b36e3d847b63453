import assert from 'node:assert/strict';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { createMcpHandler } from 'tool-mediator/mcp';
import type { Store } from 'tool-mediator/middleware';
import { createBank } from './bank.js';
import { caller, closing, onEachStore, secret } from './handover.js';
import { listen } from './listen.js';

const YES = { approval: { action: 'accept', content: { approve: true } } };

/** A server, and a 2026 client that leaves its questions for us to answer. */
async function connect(store: Store) {
  const { mediator, paid } = createBank();
  const handler = await createMcpHandler(mediator, { secret, store, authenticate: () => caller });
  const client = new Client(
    { name: 'release-check', version: '1' },
    { capabilities: { elicitation: {} }, versionNegotiation: { mode: { pin: '2026-07-28' } } },
  );
  await client.connect(new StreamableHTTPClientTransport(new URL(await listen(handler))));
  const call = (order: number, more = {}) =>
    client.callTool({ name: 'Refund', arguments: { order }, ...more }, { allowInputRequired: true });
  return {
    paid,
    ask: async (order: number) => (await call(order)).requestState,
    approve: (order: number, requestState: unknown) => call(order, { requestState, inputResponses: YES }),
    close: () => client.close().then(() => handler.close()),
  };
}

export const mcpQuestions = onEachStore('MCP questions: an answered one is refused, an open one runs once', {
  write: async (store) =>
    closing(await connect(store), async ({ ask, approve, paid }) => {
      const [answered, open] = [await ask(1), await ask(2)];
      await approve(1, answered);
      assert.deepEqual(paid, [1]);
      return { answered, open };
    }),
  read: async (store, { answered, open }) =>
    closing(await connect(store), async ({ approve, paid }) => {
      await approve(1, answered);
      await approve(2, open);
      await approve(2, open);
      assert.deepEqual(paid, [2]);
    }),
});
