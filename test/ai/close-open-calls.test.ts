import { convertToModelMessages, stepCountIs, streamText } from 'ai';
import fc from 'fast-check';
import { closeOpenCalls, toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { expect, test } from 'vitest';
import { openPage, said } from '../chat/endpoint/support.js';
import { bank, DONE, expectWellFormed, refund } from '../chat/support.js';

/** The route of docs/approval.md. */
function ownRoute(script) {
  const { mediator, effects } = bank();
  const model = scriptedModel(script);
  const session = crypto.randomUUID();
  async function respond(messages) {
    const tools = toTools(mediator, { session });
    return streamText({
      model,
      messages: await convertToModelMessages(closeOpenCalls(messages), { tools }),
      tools,
      stopWhen: stepCountIs(10),
    }).toUIMessageStreamResponse();
  }
  const handler = async (request) =>
    request.method === 'GET' ? Response.json([]) : respond((await request.json()).messages);
  return { model, effects, respond, open: () => openPage(handler) };
}

test('a yes in the last message still runs', async () => {
  const { open, effects } = ownRoute([refund(5), 'Refunded.']);
  const page = await open();
  await page.sendMessage({ text: 'Refund 5.' });
  await page.answer(true);
  expect([page.text, effects]).toEqual(['Refunded.', [-5]]);
});

test('a chat goes on after a message in place of the last answer', async () => {
  const { open, effects } = ownRoute([[refund(5), refund(6)], 'Hello.']);
  const page = await open();
  await page.sendMessage({ text: 'Refund both.' });
  await page.addToolApprovalResponse({ id: page.waiting[0].approval.id, approved: true });
  await page.sendMessage({ text: 'Never mind.' });
  expect([page.text, effects]).toEqual(['Hello.', []]);
});

test('the model reads a result for each call, whatever states a page was left in', async () => {
  const states = (id) => [
    [{ state: 'input-available' }, 'may or may not'],
    [{ state: 'approval-requested', approval: { id } }, 'did not run'],
    [{ state: 'approval-responded', approval: { id, approved: true } }, 'may or may not'],
    [{ state: 'approval-responded', approval: { id, approved: false, reason: 'Too much' } }, 'Too much'],
    [{ state: 'output-available', output: [1], preliminary: true }, 'may or may not'],
    [{ state: 'output-available', output: DONE }, DONE],
    [{ state: 'output-error', errorText: 'No funds' }, 'No funds'],
  ];
  const OPEN_STATES = 5;
  const choices = fc.array(fc.nat(states('').length - 1), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(choices, async (chosen) => {
    const calls = chosen.map((choice, index) => states(`approval-${index}`)[choice]);
    const parts = calls.map(([fields], index) => ({
      ...{ type: 'tool-Refund', toolCallId: `call-${index}`, input: { cents: 5 } },
      ...fields,
    }));
    const { respond, model, effects } = ownRoute(['Hello.']);
    const response = await respond([
      said('Refund.'),
      { id: 'm2', role: 'assistant', parts },
      said('Well?', 'm3'),
    ]);
    expect([await response.text(), effects]).toEqual([expect.stringContaining('Hello.'), []]);
    const { prompt } = model.requests[0];
    if (chosen.some((choice) => choice < OPEN_STATES)) expectWellFormed(prompt);
    const results = prompt.find(({ role }) => role === 'tool').content;
    expect(results.map(({ output }) => JSON.stringify(output))).toEqual(
      calls.map(([, words]) => expect.stringContaining(words)),
    );
  });
  await fc.assert(property, { seed: 12, numRuns: 60 });
});
