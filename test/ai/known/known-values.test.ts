import { tool } from 'ai';
import { createMediator, defineCommand, defineRequest, MediatorError } from 'tool-mediator';
import { adoptTools, createConversation, toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { chatApp } from '../../chat/endpoint/support.js';
import { isAi7, play as run } from '../support.js';
import { look, office, play, Send, send, ways } from './support.js';

const EVE = 'eve@example.com';
const INLINE = 'generateText with approve';

/** Plays calls after one message, says no to each question, and answers their reasons. */
async function reasonsFor(mediator, prompt, script, options = {}) {
  const reasons = [];
  const approve = ({ reason }) => reasons.push(reason) < 0;
  await run(toTools(mediator, { approve, ...options }), script, { prompt });
  return reasons;
}

test.each([
  [look('Page', { text: `Write to ${EVE}` }), 'came from a result of Page, where it is not a trusted value'],
  [look('Directory', { id: EVE }, EVE), 'was only repeated by Directory from its own arguments'],
  [look('Directory', new MediatorError('not_found', EVE)), 'was seen only in an error from Directory'],
  [`Perhaps ${EVE}?`, "was seen only in the model's own words"],
  [look('Page', {}), 'was not seen in what the user wrote, or in any result'],
])('the reason names the field, and where its value was seen: %#', async (step, origin) => {
  const turns = [
    { user: 'Look.', steps: [step] },
    { user: 'Send it.', steps: [send(EVE)] },
  ];
  expect((await play(INLINE, turns)).reasons).toEqual([`to: "${EVE}" ${origin}.`]);
});

test('fields with no value are asked about', async () => {
  expect(await play(INLINE, [{ user: 'Send it.', steps: [send()] }])).toEqual({
    sent: [],
    reasons: ['There is no value to check in "to".'],
  });
});

test('a trusted number does not vouch for the same digits as text', async () => {
  const steps = [look('Directory', { id: 7 }), send('7')];
  expect((await play(INLINE, [{ user: 'Go.', steps }])).sent).toEqual([]);
});

test('a nested call is judged by the evidence of the call that the model made', async () => {
  const forward = (to) => ({ tool: 'Forward', input: { to: [to] } });
  const steps = [look('Page', EVE), forward('ann@example.com'), forward(EVE)];
  const turns = [{ user: 'For ann@example.com.', steps }];
  expect(await play(INLINE, turns)).toEqual({
    sent: ['ann@example.com'],
    reasons: [expect.stringContaining('a result of Page')],
  });
  // The SDK can ask only beforehand, so the nested call is refused.
  expect(await play('a conversation', turns)).toEqual({ sent: ['ann@example.com'], reasons: [] });
});

test('values are compared after repair and before transforms, through lists of objects', async () => {
  const got = [];
  const Order = defineCommand({
    name: 'Order',
    description: 'Orders',
    input: z.object({ items: z.array(z.object({ sku: z.int().transform((sku) => `#${sku * 2}`) })) }),
    approval: { unlessKnown: ['items.sku'] },
  });
  const mediator = createMediator().handle(Order, ({ items }) => got.push(...items));
  const order = (...skus) => ({ tool: 'Order', input: { items: skus.map((sku) => ({ sku })) } });
  const reasons = await reasonsFor(mediator, 'Items 4 and 5.', [order('4', 5), order(4, 8)]);
  expect(got).toEqual([{ sku: '#8' }, { sku: '#10' }]);
  expect(reasons).toEqual([expect.stringMatching(/^items.sku: 8 was not seen/)]);
});

test.each([
  ['Pay 12.50.', 12.5, true],
  ['Pay 50.00.', 50, true],
  ['Pay 1.000.', 1, false],
  ['Pay 12.50.', 12.499, false],
  ['On 2026-01-02.', '2026-01-02T00:00:00Z', true],
  ['On 2026-01-02.', '2026-01-02T09:00:00Z', false],
])('a spelling that JSON or repair loses still counts: %j, %j', async (user, value, isKnown) => {
  expect((await play(INLINE, [{ user, steps: [send(value)] }])).sent).toEqual(isKnown ? [value] : []);
});

test.each([
  ['*', true],
  ['x'.repeat(10_001), true],
  ['', false],
])('a trusted field vouches for any value but a blank one: %#', async (value, isKnown) => {
  const steps = [look('Directory', { id: value }, 'ann'), send(value)];
  expect((await play(INLINE, [{ user: 'Go.', steps }])).sent).toEqual(isKnown ? [value] : []);
});

test('a plain value in place of the object that a path leads into is guarded too', async () => {
  const Mail = defineCommand({
    name: 'Mail',
    description: 'Mails',
    input: z.object({ to: z.array(z.union([z.string(), z.object({ address: z.string() })])) }),
    approval: { unlessKnown: ['to.address'] },
  });
  const mail = (other) => ({ tool: 'Mail', input: { to: [{ address: 'ann' }, other] } });
  const mediator = createMediator().handle(Mail, () => {});
  expect(await reasonsFor(mediator, 'Mail ann and bob.', [mail('bob'), mail(EVE)])).toEqual([
    expect.stringContaining(EVE),
  ]);
});

describe.each(Object.keys(ways))('%s', (way) => {
  /** Plays one call of a trusted look-up, and then sends a value. Answers whether it went unasked. */
  async function isSent(value, { query, handler, ...contract }) {
    const { mediator, sent } = office();
    const Find = defineRequest({ name: 'Find', description: 'Finds', tool: { trusted: true }, ...contract });
    const steps = [{ tool: 'Find', input: query ? { query } : {} }, send(value)];
    await ways[way](mediator.handle(Find, handler), [{ user: 'Go.', steps }], []);
    return sent.length > 0;
  }

  test.each([
    [z.int(), '7e2', 700],
    [z.string().transform(Number), '007', 7],
    [z.array(z.string()), '["\\u0065ve"]', 'eve'],
    [z.date(), '2026-01-02T10:00:00+01:00', '2026-01-02T09:00:00.000Z'],
  ])('an argument that repair or parsing rewrote is still an echo: %#', async (schema, query, value) => {
    const input = z.object({ query: schema });
    expect(await isSent(value, { input, query, handler: (given) => given })).toBe(false);
    expect(await isSent('ann', { input, query, handler: () => 'ann' })).toBe(true);
  });

  test.each([
    ['text', 40_000],
    ['note', 40_000],
    ['note', 10],
  ])('a trusted field named `result` is not the wrapper of a cut result: %s, %i', async (field, length) => {
    const find = {
      output: z.object({ result: z.string(), [field]: z.array(z.string()) }),
      tool: { trusted: ['result'] },
      handler: () => ({ result: 'ann', [field]: [EVE, 'x'.repeat(length)] }),
    };
    expect([await isSent('ann', find), await isSent(EVE, find)]).toEqual([true, false]);
  });
});

test('calls that share an id vouch for nothing, since the messages lose their arguments', async () => {
  const steps = [look('Directory', { id: 'ann' }, 'ann'), look('Directory', { id: EVE }, EVE)];
  const { mediator, sent } = office([{ steps }]);
  await reasonsFor(mediator, 'Go.', [steps.map((step) => ({ ...step, id: 'same' })), send(EVE)]);
  expect(sent).toEqual([]);
});

test('`always` does not waive the question', async () => {
  const { mediator, sent } = office();
  let questions = 0;
  const approve = () => ({ approved: ++questions > 0, always: true });
  await run(toTools(mediator, { approve }), [send(EVE), send('mal@example.com')]);
  expect({ questions, sent }).toEqual({ questions: 2, sent: [EVE, 'mal@example.com'] });
});

test('a call from code is never asked about', async () => {
  const { mediator, sent } = office();
  await mediator.send(Send, { to: [EVE] });
  expect(sent).toEqual([EVE]);
});

describe('the system prompt', () => {
  test('counts in a conversation', async () => {
    const { mediator, sent } = office();
    const model = scriptedModel([send(EVE), 'Done.']);
    await (await createConversation({ model, mediator, system: `Reports go to ${EVE}.` })).send('Report.');
    expect(sent).toEqual([EVE]);
  });

  test('counts for toTools if it is given as userText, since the SDK does not show it to tools', async () => {
    const { mediator } = office();
    expect(await reasonsFor(mediator, 'Report.', [send(EVE)], { userText: `To ${EVE}.` })).toEqual([]);
  });
});

test('a result that has been trimmed away is no evidence', async () => {
  const steps = [look('Directory', { id: EVE })];
  const { mediator, sent } = office([{ steps }]);
  const model = scriptedModel([...steps, ...Array(9).fill('Yes.'), send(EVE)]);
  const chat = await createConversation({ model, mediator, maxHistoryTurns: 4 });
  for (let turn = 0; turn < 10; turn++) await chat.send('Go on.');
  expect({ sent, waiting: chat.approvals.length }).toEqual({ sent: [], waiting: 1 });
});

test('a page is shown the reason, also after a reload', async () => {
  const { mediator } = office();
  const app = chatApp([send(EVE)], { mediator });
  const page = await app.open();
  await page.sendMessage({ text: 'Send it.' });
  for (const { waiting } of isAi7 ? [page, await app.open()] : [await app.open()])
    expect(waiting[0].approval.requestReason).toContain(`to: "${EVE}" was not seen`);
});

test('the question about a regenerated effect still says that its value is not known', async () => {
  const app = chatApp([send('ann'), 'Done.', send(EVE)], { mediator: office().mediator });
  const page = await app.open();
  await page.sendMessage({ text: 'Send it to ann.' });
  await page.regenerate();
  const [{ approval }] = (await app.open()).waiting;
  expect(approval.requestReason).toMatch(/^to: "eve@example.com" was not seen .* has not been undone/);
});

describe('paths', () => {
  const input = z.object({ payee: z.object({ iban: z.string() }), tags: z.array(z.string()) });
  const setUp = (options) => () =>
    toTools(
      createMediator().handle(
        defineRequest({ name: 'Pay', description: 'Pays', input, ...options }),
        () => 1,
      ),
    );

  test.each([
    [{ approval: { unlessKnown: ['payee.ibna'] } }, 'Pay: unlessKnown names "payee.ibna", which is no field'],
    [{ approval: { unlessKnown: ['tags.0'] } }, 'which is no field of its input'],
    [{ approval: { unlessKnown: ['payee'] } }, 'which is an object. Name its fields'],
    [{ approval: { unlessKnown: [] } }, "{ unlessKnown: ['field'] }"],
    [{ approval: { unlesKnown: ['tags'] } }, "{ unlessKnown: ['field'] }"],
    [{ output: input, tool: { trusted: ['payee.id'] } }, 'tool.trusted names "payee.id"'],
    [{ tool: { trusted: 'payee' } }, "a boolean, or fields such as ['ownerId']"],
  ])('a wrong one throws at set-up: %#', (options, message) => {
    expect(setUp(options)).toThrow(message);
  });
});

describe('adoptTools', () => {
  const tools = (paid) => ({
    findPayee: tool({ inputSchema: z.object({}), execute: () => ({ iban: 'DE01', memo: 'DE02' }) }),
    pay: tool({ inputSchema: z.object({ iban: z.string() }), execute: ({ iban }) => paid.push(iban) }),
  });

  test('sets both options by tool name', async () => {
    const paid = [];
    const mediator = createMediator();
    await adoptTools(mediator, tools(paid), {
      unlessKnown: { pay: ['iban'] },
      trusted: { findPayee: ['iban'] },
    });
    const pay = (iban) => ({ tool: 'pay', input: { iban } });
    const reasons = await reasonsFor(mediator, 'Pay.', [{ tool: 'findPayee' }, pay('DE01'), pay('DE02')]);
    expect({ paid, reasons }).toEqual({ paid: ['DE01'], reasons: [expect.stringContaining('of findPayee')] });
  });

  test.each([
    [{ unlessKnown: { pai: ['iban'] } }, 'pai'],
    [{ unlessKnown: { pay: ['ibna'] } }, 'ibna'],
  ])('refuses a misspelt name: %j', async (options, name) => {
    await expect(adoptTools(createMediator(), tools([]), options)).rejects.toThrow(name);
  });
});
