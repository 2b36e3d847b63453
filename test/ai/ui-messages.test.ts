import { convertToModelMessages, readUIMessageStream, stepCountIs, streamText, validateUIMessages } from 'ai';
import { createMediator, defineCommand, defineRequest, modelNoteKey } from 'tool-mediator';
import { createTargets, toTools } from 'tool-mediator/ai';
import { memoryStore } from 'tool-mediator/middleware';
import { scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';

const throughJson = (value) => JSON.parse(JSON.stringify(value));
const user = (text) => ({ id: text, role: 'user', parts: [{ type: 'text', text }] });

/** One request of `useChat`, server and client side. Answers the messages that the client then holds. */
async function post(tools, sent, script) {
  const messages = await validateUIMessages({ messages: throughJson(sent), tools });
  const model = scriptedModel(script);
  const result = streamText({
    model,
    tools,
    messages: await convertToModelMessages(messages, { tools }),
    stopWhen: stepCountIs(5),
    experimental_toolApprovalSecret: 'a secret that only the server knows',
  });
  const isResumed = messages.at(-1).role === 'assistant';
  let message = isResumed ? throughJson(messages.at(-1)) : undefined;
  const stream = result.toUIMessageStream({ originalMessages: messages, generateMessageId: () => 'reply' });
  for await (message of readUIMessageStream({ message, stream, terminateOnError: true }));
  return { messages: throughJson([...(isResumed ? sent.slice(0, -1) : sent), message]), told: model.results };
}

function approveAll(messages) {
  for (const part of messages.at(-1).parts.filter(({ state }) => state === 'approval-requested')) {
    part.state = 'approval-responded';
    part.approval.approved = true;
  }
  return messages;
}

test.each(['portable', 'openai-strict'])('a repaired call is approved and runs once: %s', async (dialect) => {
  const Refund = defineCommand({
    name: 'Refund',
    description: 'Refunds',
    input: z.object({
      'x-cents': z.int().transform((n) => n * 100),
      on: z.date(),
      note: z.string().optional(),
    }),
    approval: true,
  });
  const Look = defineRequest({ name: 'Look', description: 'Looks', input: z.object({ id: z.int() }) });
  const refunds = [];
  const mediator = createMediator()
    .handle(Refund, (input) => refunds.push(input))
    .handle(Look, () => 1n);
  const tools = () => toTools(mediator, { dialect });
  const calls = [
    { tool: 'Look', input: { id: 1 } },
    { tool: 'Look', input: '"no object"' },
    { tool: 'Refund', input: { x_cents: '2', on: '1 March 2027', note: null } },
  ];
  const asked = approveAll((await post(tools(), [user('Go')], [calls])).messages);
  const { messages } = await post(tools(), asked, ['Done.']);
  expect((await post(tools(), asked, ['Done.'])).told.at(-1).value).toMatch(/used already/);
  await post(tools(), [...messages, user('Thanks')], ['Bye.']);
  expect(refunds).toEqual([{ 'x-cents': 200, on: new Date('2027-03-01') }]);
});

test('a history stays loadable, and its approval tied to its target, when the targets change', async () => {
  const grids = createTargets();
  const Clear = defineCommand({
    name: 'Clear',
    description: 'Clears a grid',
    input: z.object({ grid: grids.field }),
    approval: true,
  });
  const cleared = [];
  const mediator = createMediator().handle(Clear, ({ grid }) => cleared.push(grid));
  const remove = grids.add('orders', { id: 'orders', description: 'the orders' });
  const ask = async () =>
    approveAll((await post(toTools(mediator), [user('Go')], [{ tool: 'Clear' }])).messages);
  const [first, second] = [await ask(), await ask()];

  grids.add('users', { id: 'users', description: 'the users' });
  const { messages } = await post(toTools(mediator), first, ['Done.']);
  remove();
  await post(toTools(mediator), [...messages, user('Thanks')], ['Bye.']);
  expect((await post(toTools(mediator), second, ['Done.'])).told[0].value).toMatch(/invalid_input: .*grid/);
  expect(cleared).toEqual(['orders']);
});

describe("middleware's note, once a history is rebuilt", () => {
  const Stock = defineRequest({
    name: 'Stock',
    description: 'Counts',
    input: z.object({ old: z.boolean() }),
  });
  const app = () =>
    createMediator().handle(Stock, ({ old }, ctx) => {
      if (old) ctx.set(modelNoteKey, 'This is an hour old.');
      return { left: 3 };
    });
  const script = [[true, false].map((old) => ({ tool: 'Stock', input: { old } })), 'Three.'];

  async function twoTurns(first, second) {
    const before = await post(toTools(app(), first), [user('How many?')], script);
    const after = await post(toTools(app(), second), [...before.messages, user('Sure?')], ['Yes.']);
    return { before, after };
  }

  test.each([
    ['with no options', {}],
    ['with a session and a store', { session: 'one', caller: { id: 'ann' }, store: memoryStore() }],
  ])('reads as it did at first, %s', async (_name, options) => {
    const { before, after } = await twoTurns(options, options);
    expect(before.told.map(({ value }) => value.note)).toEqual(['This is an hour old.', undefined]);
    expect(JSON.stringify(before.messages)).not.toContain('an hour old');
    expect(after.told).toEqual(before.told);
  });

  test('is not shown to another caller', async () => {
    const { after } = await twoTurns({ caller: { id: 'ann' } }, { caller: { id: 'bob' } });
    expect(after.told.map(({ value }) => value)).toEqual([{ left: 3 }, { left: 3 }]);
  });

  test('is left out, with a warning, if the store is down', async () => {
    const down = () => Promise.reject(new Error('down'));
    const warnings = [];
    const options = { store: { get: down, set: down, swap: down }, onWarning: (text) => warnings.push(text) };
    const { before, after } = await twoTurns(options, options);
    expect(before.told[0].value.note).toBe('This is an hour old.');
    expect(after.told[0].value).toEqual({ left: 3 });
    expect(warnings[0]).toContain('The store failed');
  });
});
