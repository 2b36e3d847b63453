// A conversation that waits for approval across a restart, and a later one that searches it.
//   npx tsx examples/conversation.ts
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createConversation, type Reply } from 'tool-mediator/ai';
import { sqliteHistory } from 'tool-mediator/sqlite';
import { scriptedModel } from 'tool-mediator/testing';
import { createShop } from './shop/index.js';

const folder = mkdtempSync(join(tmpdir(), 'conversation-'));
const history = await sqliteHistory({ url: `file:${join(folder, 'history.db')}` });
const mediator = await createShop();
const model = scriptedModel([
  { tool: 'CancelOrder', input: { id: 2 } },
  'It is cancelled.',
  { tool: 'SearchHistory', input: { text: 'cancel' } },
  ([found]) => `I found this:\n${Object(found?.value)[0].excerpt}`,
]);
const options = { model, mediator, history, caller: { id: 'lin' }, approvalSecret: crypto.randomUUID() };

async function show(reply: Reply): Promise<void> {
  for await (const event of reply) {
    if (event.type === 'status') console.log(`(${event.status})`);
    if (event.type === 'tool')
      console.log(`  ${event.toolName} ${JSON.stringify(event.input)}: ${event.state}`);
  }
}

const first = await createConversation(options);
await show(first.send('Cancel order 2.'));

// All that it needs is in the file, so this could be another process, a day later.
const again = await createConversation({ ...options, id: first.id });
await show(again.answer(Object.fromEntries(again.approvals.map(({ id }) => [id, true]))));

const later = await createConversation(options);
console.log(await later.send('What did I cancel?'));

await history.close();
rmSync(folder, { recursive: true });
