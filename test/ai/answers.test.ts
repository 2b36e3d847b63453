import fc from 'fast-check';
import { createMediator, defineCommand, defineStream } from 'tool-mediator';
import { alwaysApproved, createConversation, memoryHistory, toTools } from 'tool-mediator/ai';
import { toFunctions } from 'tool-mediator/functions';
import { authorize, flagAiCalls, memoryStore } from 'tool-mediator/middleware';
import { scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { chatApp } from '../chat/endpoint/support.js';
import { toAll } from '../chat/support.js';
import { play } from './support.js';

const LIMIT = 1_000;
const input = z.object({
  cents: z
    .int()
    .positive()
    .transform((cents) => cents / 100),
});
const Refund = defineCommand({ name: 'Refund', description: 'Refunds', input, approval: true });
const Close = defineCommand({ name: 'Close', description: 'Closes', approval: true });
const Settle = defineCommand({ name: 'Settle', description: 'Refunds 700 cents' });
const refund = (cents) => ({ tool: 'Refund', input: { cents } });
const editedCents = fc.oneof(
  fc.integer({ min: -500, max: 2 * LIMIT }),
  fc.constantFrom(1.5, 'many', null, []),
);

function bank() {
  const paid = [];
  const flags = [];
  const mediator = createMediator()
    .use(flagAiCalls((call) => flags.push(call)))
    .handle(Refund, ({ cents }) => paid.push(cents), {
      use: [authorize(({ input }) => input.cents <= LIMIT / 100)],
    })
    .handle(Close, () => {})
    .handle(Settle, (_, ctx) => ctx.send(Refund, { cents: 700 }));
  return { mediator, paid, flags };
}

/** Each way to answer. It makes the calls one after another, and resolves to what the model read of each. */
const ways = {
  async approve(mediator, calls, approve) {
    const { seen } = await play(toTools(mediator, { approve }), calls);
    return seen.map(({ value }) => JSON.stringify(value));
  },
  async toFunctions(mediator, calls, approve) {
    const functions = toFunctions(mediator, { approve });
    const texts = [];
    for (const { tool, input = {} } of calls)
      texts.push((await functions.find(({ name }) => name === tool).call(input)).text);
    return texts;
  },
  async "a conversation's approve"(mediator, calls, approve) {
    const model = scriptedModel([...calls, 'Done.']);
    await (await createConversation({ model, mediator, approve })).send('Go.');
    return model.results.map(({ value }) => JSON.stringify(value));
  },
  async 'chat.answer'(mediator, calls, approve) {
    const model = scriptedModel([...calls, 'Done.']);
    const history = memoryHistory();
    const open = () => createConversation({ model, mediator, history, id: 'chat' });
    await (await open()).send('Go.');
    for (let chat = await open(); chat.approvals.length > 0; chat = await open())
      await chat.answer(toAll(chat, approve(chat.approvals[0])));
    return model.results.map(({ value }) => JSON.stringify(value));
  },
};

describe.each(Object.entries(ways))('%s', (_name, run) => {
  test('the model reads the reason for a no', async () => {
    const { mediator, paid } = bank();
    const [told] = await run(mediator, [refund(500)], () => ({ approved: false, reason: 'Only half of it' }));
    expect(told).toContain('They said: Only half of it');
    expect(paid).toEqual([]);
  });

  test('an edit runs once if the schema and the guards take it, and otherwise nothing runs', () =>
    fc.assert(
      fc.asyncProperty(editedCents, async (cents) => {
        const { mediator, paid, flags } = bank();
        let questions = 0;
        const approve = () => ({ approved: ++questions > 0, input: { cents } });
        const [told] = await run(mediator, [refund(500)], approve);
        const isValid = Number.isInteger(cents) && cents > 0;
        const outcome = !isValid ? 'invalid_input' : cents > LIMIT ? 'forbidden' : 'ok';
        expect({ paid, questions }).toEqual({ paid: outcome === 'ok' ? [cents / 100] : [], questions: 1 });
        expect(flags.map((flag) => flag.outcome)).toEqual(['rejected', outcome]);
        expect(told).toContain('A person changed the arguments of Refund to');
        if (outcome !== 'ok') expect(told).toContain(outcome);
      }),
      { seed: 15, numRuns: 25 },
    ));

  test('`always` covers that contract and no other, and its guards still run', async () => {
    const { mediator, paid } = bank();
    let questions = 0;
    const calls = [refund(100), refund(200), refund(LIMIT + 1), { tool: 'Settle' }, { tool: 'Close' }];
    await run(mediator, calls, () => ({ approved: ++questions > 0, always: true }));
    expect({ paid, questions }).toEqual({ paid: [1, 2, 7], questions: 2 });
  });

  test('`always` with a no is only a no', async () => {
    const { mediator, paid } = bank();
    await run(mediator, [refund(100), refund(200)], () => ({ approved: false, always: true }));
    expect(paid).toEqual([]);
  });
});

test.each([
  { approved: 'yes' },
  { input: { cents: 1 } },
  { approved: true, inputs: { cents: 1 } },
  'true',
  1,
])('an answer that is no clear yes runs nothing: %j', async (answer) => {
  const { mediator, paid } = bank();
  await ways.approve(mediator, [refund(500)], () => answer);
  expect(paid).toEqual([]);
});

test('an edit starts from rawInput, and can change a nested call', async () => {
  const { mediator, paid } = bank();
  const approve = ({ rawInput }) => ({ approved: true, input: { cents: rawInput.cents / 2 } });
  const told = await ways.toFunctions(mediator, [refund('500'), { tool: 'Settle' }], approve);
  expect(paid).toEqual([2.5, 3.5]);
  expect(told[1]).toContain('changed the arguments of Refund');
});

test('an edit runs even if middleware turns every failure into a result', async () => {
  const { mediator, paid } = bank();
  mediator.use((_ctx, next) => next().catch(() => undefined));
  await ways.approve(mediator, [refund(500)], () => ({ approved: true, input: { cents: 200 } }));
  expect(paid).toEqual([2]);
});

test("a stream's input can be edited", async () => {
  const Count = defineStream({ name: 'Count', description: 'Counts', input, approval: true });
  const mediator = createMediator().handle(Count, ({ cents }) => [cents]);
  const approve = () => ({ approved: true, input: { cents: 300 } });
  const [told] = await ways.approve(mediator, [{ tool: 'Count', input: { cents: 100 } }], approve);
  expect(told).toMatch(/\[3\].*changed the arguments|changed the arguments.*\[3\]/);
});

test.each([false, true])("a conversation's history shows what ran (approve: %s)", async (isInline) => {
  const { mediator } = bank();
  const answer = { approved: true, input: { cents: 250 } };
  const model = scriptedModel([refund(500), 'Done.']);
  const chat = await createConversation({ model, mediator, ...(isInline && { approve: () => answer }) });
  await chat.send('Go.');
  if (!isInline) await chat.answer(toAll(chat, answer));
  expect((await chat.messages())[1].content).toMatchObject([{ type: 'tool-call', input: { cents: 250 } }]);
});

describe('`always`', () => {
  test("is kept in the session's record, where it can be listed and withdrawn", async () => {
    const { mediator } = bank();
    const session = { caller: { id: 'ann' }, session: 'chat', store: memoryStore() };
    let questions = 0;
    const approve = () => ({ approved: ++questions > 0, always: true });
    const request = (options) => play(toTools(mediator, { ...session, approve, ...options }), [refund(100)]);
    await request();
    await request();
    expect(questions).toBe(1);
    await request({ session: 'another' });
    await request({ caller: { id: 'bob' } });
    expect(questions).toBe(3);
    expect(await alwaysApproved(session).list()).toEqual(['Refund']);
    await alwaysApproved(session).remove('Refund');
    await request();
    expect(questions).toBe(4);
  });

  test('never covers another tenant, caller, session or contract, however alike their names are', () => {
    // Two of these would share a key, if the parts of a key were only joined.
    const name = fc.constantFrom('a', 'a:a');
    const tenant = fc.option(name, { nil: undefined });
    const places = fc.array(fc.tuple(tenant, name, name), { minLength: 4, maxLength: 6 });
    const step = fc.tuple(
      fc.nat(),
      fc.constantFrom('Refund', 'Close'),
      fc.constantFrom('once', 'always', 'withdraw'),
    );
    return fc.assert(
      fc.asyncProperty(places, fc.array(step, { minLength: 12 }), async (known, steps) => {
        const { mediator } = bank();
        const store = memoryStore();
        const covered = new Set();
        for (const [pick, tool, action] of steps) {
          const [tenant, id, session] = known[pick % known.length];
          const options = { caller: { id, tenant }, session, store };
          const scope = JSON.stringify([tenant, id, session, tool]);
          if (action === 'withdraw') {
            await alwaysApproved(options).remove(tool);
            covered.delete(scope);
          }
          let questions = 0;
          const approve = () => ({ approved: ++questions > 0, always: action === 'always' });
          await play(toTools(mediator, { ...options, approve }), [
            tool === 'Refund' ? refund(100) : { tool },
          ]);
          expect(questions).toBe(covered.has(scope) ? 0 : 1);
          if (action === 'always') covered.add(scope);
        }
      }),
      { seed: 15, numRuns: 25 },
    );
  });

  test('can be added by a route that asks over two requests', async () => {
    const { mediator, paid } = bank();
    const session = { session: 'chat', store: memoryStore() };
    await play(toTools(mediator, session), [refund(100)]);
    await alwaysApproved(session).add('Refund');
    await play(toTools(mediator, session), [refund(200)]);
    expect(paid).toEqual([2]);
  });

  test('lasts over the turns of a conversation until it is withdrawn', async () => {
    const { mediator, paid } = bank();
    const model = scriptedModel([refund(100), 'Done.', refund(200), 'Done.', refund(300)]);
    const chat = await createConversation({ model, mediator });
    await chat.send('One.');
    await chat.answer(toAll(chat, { approved: true, always: true }));
    await chat.send('Two.');
    expect(await chat.alwaysApproved.list()).toEqual(['Refund']);
    await chat.alwaysApproved.remove('Refund');
    await chat.send('Three.');
    expect({ paid, waiting: chat.approvals.length }).toEqual({ paid: [1, 2], waiting: 1 });
  });
});

test.each([true, false])(
  'an input that is no object is edited as `rawInput` has it: repair %s',
  async (repair) => {
    const got = [];
    const Tag = defineCommand({
      name: 'Tag',
      description: 'Tags',
      input: z.array(z.string()),
      approval: true,
    });
    const chat = await createConversation({
      model: scriptedModel([{ tool: 'Tag', input: { input: ['a'] } }, 'Done.']),
      mediator: createMediator().handle(Tag, (tags) => got.push(tags)),
      approve: ({ rawInput }) => ({ approved: true, input: [...rawInput, 'b'] }),
      repair,
      onWarning() {},
    });
    await chat.send('Go.');
    expect(got).toEqual([['a', 'b']]);
    expect((await chat.messages())[1].content[0].input).toEqual({ input: ['a', 'b'] });
  },
);

describe('the chat endpoint', () => {
  async function waitingPage(script) {
    const { mediator, paid } = bank();
    const app = chatApp(script, { mediator });
    const page = await app.open();
    await page.sendMessage({ text: 'Go.' });
    return { app, page, paid, id: page.waiting[0].approval.id };
  }

  test('takes an edit and `always` beside the message, and shows what ran', async () => {
    const { app, page, paid, id } = await waitingPage([refund(500), refund(100), 'Done.']);
    page.answers[id] = { input: { cents: 250 }, always: true };
    await page.answer(true);
    expect(paid).toEqual([2.5, 1]);
    for (const { toolParts } of [page, await app.open()])
      expect(toolParts.map(({ input, state }) => [input.cents, state])).toEqual([
        [250, 'output-available'],
        [100, 'output-available'],
      ]);
  });

  test('runs an edit once if the schema and the guards take it, and never the call that it replaced', () =>
    fc.assert(
      fc.asyncProperty(editedCents, async (cents) => {
        const { page, paid, id } = await waitingPage([refund(9), 'Done.']);
        page.answers[id] = { input: { cents } };
        await page.answer(true);
        const isTaken = Number.isInteger(cents) && cents > 0 && cents <= LIMIT;
        expect({ paid, waiting: page.waiting }).toEqual({ paid: isTaken ? [cents / 100] : [], waiting: [] });
      }),
      { seed: 15, numRuns: 25 },
    ));

  test('asks again about an effect that is regenerated, in spite of `always`', async () => {
    const { page, paid, id } = await waitingPage([refund(500), 'Done.', refund(500)]);
    page.answers[id] = { always: true };
    await page.answer(true);
    await page.regenerate();
    expect({ paid, waiting: page.waiting.length }).toEqual({ paid: [5], waiting: 1 });
  });

  test.each([(edit) => edit, (edit) => [edit], (edit, { toolCallId }) => ({ [toolCallId]: edit })])(
    'does not run a call unedited because its edit is filed wrongly: %#',
    async (file) => {
      const { page, paid } = await waitingPage([refund(500), 'Done.']);
      page.answers = file({ input: { cents: 250 } }, page.waiting[0]);
      await page.answer(true);
      expect(page.error.message).toContain('"answers"');
      expect(paid).toEqual([]);
    },
  );

  test.each([{ inputs: {} }, { always: 'yes' }, { input: 5 }, 7])(
    'refuses %j, and the call can still be answered',
    async (extra) => {
      const { app, page, paid, id } = await waitingPage([refund(500), 'Done.']);
      page.answers[id] = extra;
      await page.answer(true);
      expect(page.error.message).toMatch(/"answers"|must be an object/);
      await (await app.open()).answer(true);
      expect(paid).toEqual([5]);
    },
  );
});
