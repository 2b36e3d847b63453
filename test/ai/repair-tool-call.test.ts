import { tool } from 'ai';
import { createMediator, defineCommand, defineRequest, repairsKey } from 'tool-mediator';
import { createConversation, repairToolCall, toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { isAi7, loops } from './support.js';

const input = z.object({ id: z.int(), ref: z.string().optional() });
const FindOrder = defineRequest({ name: 'FindOrder', description: 'Finds', input });
const Hidden = defineRequest({ name: 'find_order', description: 'Finds any', input });
const Refund = defineCommand({ name: 'Refund', description: 'Refunds', input, approval: true });
const repairing = { [isAi7 ? 'repairToolCall' : 'experimental_repairToolCall']: repairToolCall };

function shop(contracts = [FindOrder, Refund]) {
  const calls = [];
  const mediator = createMediator();
  for (const contract of contracts) {
    mediator.handle(contract, (input, ctx) => {
      calls.push([contract.name, input, ctx.get(repairsKey)?.map(({ kind }) => kind)]);
      return 'ok';
    });
  }
  return { mediator, calls };
}

describe.each(Object.entries(loops))('%s', (_name, loop) => {
  async function run(tools, call, options = {}) {
    const model = scriptedModel([call, 'Done.']);
    const { messages } = await loop({ model, tools, prompt: 'Go.', ...repairing, ...options });
    return { messages, told: model.results[0] };
  }

  test.each([
    ['functions.FindOrder', '{"id":7}', ['name']],
    ['FindOrder', '{"id":7,}', ['syntax']],
    ['findOrder', '{"id":"7"}<|endoftext|>', ['name', 'syntax', 'number']],
  ])('%s with %s runs, and middleware hears of the repairs', async (name, text, repairs) => {
    const { mediator, calls } = shop();
    const { messages } = await run(toTools(mediator), { tool: name, input: text });
    expect(calls).toEqual([['FindOrder', { id: 7 }, repairs]]);
    expect(messages[0].content[0]).toMatchObject({ toolName: 'FindOrder', input: { id: 7 } });
    expect(JSON.stringify(messages)).not.toContain('repaired');
  });

  test.each([
    ['FindOrder', '{"id":7', {}],
    ['findOrder', '{"id":7}{"id":8}', {}],
    ['findOrder', '{"id":7}', { repair: false }],
    ['FindOrder', '{"id":7,}', { repair: false }],
    ['functions.FindOrder', '{"id":7}', { contracts: [Refund] }],
    ['findOrder', '{"id":7,"__proto__":{"admin":true}}', {}],
  ])('%s with %s does not run under %j', async (name, text, options) => {
    const { mediator, calls } = shop();
    const { told } = await run(toTools(mediator, options), { tool: name, input: text });
    expect(calls).toEqual([]);
    expect(told.type).toBe('error-text');
  });

  test('a repaired name reaches no tool that is inactive or switched off, nor a look-alike of a hidden one', async () => {
    const { mediator, calls } = shop([FindOrder, Hidden]);
    mediator.group('off', { enabled: false }).handle(Refund, () => calls.push('Refund'));
    const tools = toTools(mediator, { filter: (contract) => contract !== Hidden, approve: () => true });
    await run(tools, { tool: 'functions.FindOrder', input: { id: 7 } }, { activeTools: [] });
    await run(tools, { tool: 'functions.Refund', input: { id: 7 } });
    await run(tools, { tool: 'functions.find_order', input: { id: 7 } });
    expect(calls).toEqual([]);
  });

  test('a repaired call still waits for approval, and runs once it has it', async () => {
    const { mediator, calls } = shop();
    const tools = () => toTools(mediator, { session: 'repaired' });
    const { messages } = await run(tools(), { tool: 'refund', input: '{"id":7,}' });
    expect(calls).toEqual([]);
    expect(JSON.stringify(messages)).not.toContain('repaired');
    const { approvalId } = messages[0].content.find(({ type }) => type === 'tool-approval-request');
    const yes = { role: 'tool', content: [{ type: 'tool-approval-response', approvalId, approved: true }] };
    const history = [{ role: 'user', content: 'Go.' }, ...messages, yes];
    await loop({ model: scriptedModel(['Done.']), tools: tools(), messages: history });
    expect(calls.map((call) => call.slice(0, 2))).toEqual([['Refund', { id: 7 }]]);
  });

  test("the application's own tools are repaired too", async () => {
    const tools = { echo: tool({ inputSchema: z.strictObject({ id: z.int() }), execute: (given) => given }) };
    const { told } = await run(tools, { tool: 'functions.echo', input: "{'id': 7}" });
    expect(told.value).toEqual({ id: 7 });
  });
});

test('a conversation repairs calls by itself', async () => {
  const { mediator, calls } = shop();
  const model = scriptedModel([{ tool: 'functions.FindOrder', input: '{"id":7}{"id":7}' }, 'Done.']);
  const chat = await createConversation({ model, mediator });
  await chat.send('Go.');
  expect(calls).toEqual([['FindOrder', { id: 7 }, ['name', 'syntax']]]);
  expect(model.results).toEqual([{ tool: 'FindOrder', type: 'text', value: 'ok' }]);
  expect(model.requests[1].prompt[1].content).toMatchObject([{ toolName: 'FindOrder', input: { id: 7 } }]);
});
