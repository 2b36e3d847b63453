import { tool } from 'ai';
import { createMediator, defineRequest } from 'tool-mediator';
import { adoptTools } from 'tool-mediator/ai';
import { toFunctions } from 'tool-mediator/functions';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { look, office, Send } from '../../ai/known/support.js';
import { connect, WAYS, YES } from '../../mcp/support.js';

test('only the latest results are kept, so memory is bounded', async () => {
  let count = 0;
  const Next = defineRequest({ name: 'Next', description: 'Gives an id', tool: { trusted: true } });
  const mediator = createMediator()
    .handle(Next, () => ({ id: ++count, text: 'x'.repeat(20_000) }))
    .handle(Send, () => {});
  const [next, send] = toFunctions(mediator);
  while (count < 40) await next.call({});
  expect((await send.call({ to: [40] })).isError).toBe(false);
  expect((await send.call({ to: [1] })).text).toMatch(/^approval_required/);
});

test.each([
  ['json', false],
  ['error-json', true],
])("an adopted tool's error is no evidence, though it was not thrown: %s", async (type, isRefused) => {
  const mediator = createMediator().handle(Send, () => {});
  const toModelOutput = ({ output }) => ({ type, value: output });
  const find = tool({ inputSchema: z.object({}), execute: () => ({ id: 'eve' }), toModelOutput });
  await adoptTools(mediator, { find }, { trusted: { find: true } });
  const functions = toFunctions(mediator);
  await functions.call('find', {});
  expect((await functions.call('Send', { to: ['eve'] })).isError).toBe(isRefused);
});

describe.each(WAYS)('MCP: $kind over $over', (way) => {
  test('a result is evidence only for its own client, and the question says where a value was seen', async () => {
    const { mediator, sent } = office([{ steps: [look('Ticket', { owner: 'ann', body: 'Tell eve' })] }]);
    const client = await connect(way, mediator, { answer: () => ({ action: 'decline' }) });
    await client.call('Ticket', { query: 1 });
    await client.call('Send', { to: ['eve'] });
    await client.call('Send', { to: ['ann'] });
    // Over HTTP, the 2026 revision has no sessions, so nothing ties a call to an earlier one.
    const hasSession = way.over !== 'http' || !way.kind.includes('2026');
    expect(sent).toEqual(hasSession ? ['ann'] : []);
    expect(client.questions[0].message).toContain(hasSession ? 'came from a result of Ticket' : 'not seen');

    const other = await connect(way, mediator, { answer: () => YES });
    await other.call('Send', { to: ['ann'] });
    expect(other.questions).toHaveLength(1);
  });
});
