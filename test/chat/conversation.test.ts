import fc from 'fast-check';
import { defineRequest } from 'tool-mediator';
import { createConversation, memoryHistory } from 'tool-mediator/ai';
import { recordCalls, scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test } from 'vitest';
import { isAi7 } from '../ai/support.js';
import { bank, DONE, eventsOf, expectWellFormed, gate, pay, refund, resultsIn } from './support.js';

const textIn = (messages) => JSON.stringify(messages);

describe('a turn', () => {
  test('streams statuses, tool calls and text, in order', async () => {
    const { chat } = await bank().open([['One moment.', pay('7', 'c1')], 'Paid it.']);
    const call = { type: 'tool', toolCallId: 'c1', toolName: 'Pay', input: { cents: 7 } };
    const status = (status) => ({ type: 'status', status });
    const text = (text) => ({ type: 'text', text });
    expect(chat.status).toBe('idle');
    const reply = chat.send('Pay 7.');
    expect(chat.status).toBe('thinking');
    expect(await eventsOf(reply)).toEqual([
      ...[status('thinking'), status('responding'), text('One '), text('moment.')],
      ...[{ ...call, state: 'running' }, status('calling-tool')],
      { ...call, state: 'done', output: DONE, durationMs: expect.any(Number) },
      ...[status('thinking'), status('responding'), text('Paid '), text('it.'), status('idle')],
    ]);
    expect(await reply).toBe('One moment.\n\nPaid it.');
    await expect(eventsOf(reply)).rejects.toThrow('only once');
  });

  test('remembers earlier turns, and passes on the caller, the system prompt and the settings', async () => {
    const { open, mediator } = bank();
    const calls = recordCalls(mediator);
    const options = { caller: { id: 'ann' }, system: 'Be brief.', settings: { temperature: 0.2 } };
    const { chat, model } = await open([{ tool: 'Balance' }, 'Five.', 'Still five.'], options);
    await chat.send('Balance?');
    await chat.send('And now?');
    const { prompt, temperature } = model.requests[2];
    expect(prompt.map(({ role }) => role).join()).toBe('system,user,assistant,tool,assistant,user');
    expect(model.results).toMatchObject([{ value: { cents: 5 } }]);
    expect(temperature).toBe(0.2);
    expect(calls).toMatchObject([{ caller: { id: 'ann' }, origin: { kind: 'ai' } }]);
    expect(textIn(await chat.messages())).not.toContain('Be brief');
  });

  test('reports refused, unknown and broken calls, and masks an internal error', async () => {
    const { open, mediator } = bank({ during: () => Promise.reject(new Error('password=hunter2')) });
    mediator.onError(() => {});
    const step = [pay('many'), { tool: 'no such.tool' }, { tool: 'Pay', input: 'null' }, pay(1)];
    const { chat } = await open([step, 'Sorry.']);
    const events = await eventsOf(chat.send('Go.'));
    const errors = events.filter(({ state }) => state === 'failed').map(({ error }) => error);
    expect(errors).toHaveLength(4);
    for (const words of ['invalid_input', 'unavailable tool', 'internal error'])
      expect(errors.join()).toContain(words);
    const messages = await chat.messages();
    expectWellFormed(messages);
    expect(messages[1].content.slice(1, 3)).toMatchObject([{ toolName: 'no_such_tool' }, { input: {} }]);
    expect(textIn([events, messages])).not.toContain('hunter2');
  });

  test("gives the UI a whole result and a stream's items, and stores the model's copy", async () => {
    const { open, mediator } = bank();
    mediator.handle(defineRequest({ name: 'Long', description: 'Is long' }), () => 'x'.repeat(1000));
    const { chat } = await open([{ tool: 'Long' }, { tool: 'Statement' }, 'Ok.'], { maxResultChars: 300 });
    const done = (await eventsOf(chat.send('Go.'))).filter(({ state }) => state === 'done');
    expect(done.map(({ output }) => output)).toEqual(['x'.repeat(1000), [1, 2]]);
    expect(resultsIn(await chat.messages())).toEqual([expect.stringContaining('is cut to 300'), [1, 2]]);
  });

  test("shows a stream's items while it runs", async () => {
    const { open, mediator } = bank();
    const seen = gate();
    mediator.handle({ kind: 'stream', name: 'Watch', description: 'Watches' }, async function* () {
      yield 'first';
      await seen;
    });
    const { chat } = await open([{ tool: 'Watch' }, 'Ok.']);
    const outputs = [];
    for await (const { state, output } of chat.send('Go.'))
      if (output) seen.open(outputs.push([state, output]));
    expect(outputs).toEqual([
      ['running', ['first']],
      ['done', ['first']],
    ]);
  });

  test('sees a group change at its next step', async () => {
    const { open, mediator } = bank({ during: () => reports.enable() });
    const reports = mediator.group('reports', { enabled: false });
    reports.handle(defineRequest({ name: 'Report', description: 'Reports' }), () => 'ok');
    const { chat, model } = await open([pay(1), 'Ok.']);
    await chat.send('Go.');
    expect(model.requests.map(({ tools }) => tools.some(({ name }) => name === 'Report'))).toEqual([
      false,
      true,
    ]);
  });

  test.runIf(isAi7)('works with tool search', async () => {
    const { open, effects } = bank();
    const { chat } = await open([{ tool: 'searchTools', input: { query: 'pay' } }, pay(1), 'Ok.'], {
      search: true,
    });
    await chat.send('Go.');
    expect(effects).toEqual([1]);
    expectWellFormed(await chat.messages());
  });

  test('gives each call its own id when the provider reuses one', async () => {
    const { open, effects } = bank();
    const { chat, model } = await open([[pay(1, 'c'), pay('x', 'c'), pay(2, '')], 'Ok.', pay(3, 'c'), 'Ok.']);
    await chat.send('One.');
    await chat.send('Two.');
    expect(effects).toEqual([1, 2, 3]);
    expect(resultsIn(await chat.messages())).toEqual([DONE, expect.stringContaining('invalid'), DONE, DONE]);
    for (const { prompt } of model.requests) expectWellFormed(prompt);
  });

  test.each([[[]], [' ']])('an empty reply leaves the roles alternating: %j', async (empty) => {
    const { chat, model } = await bank().open([pay(1), empty, 'Ok.']);
    await chat.send('One.');
    await chat.send('Two.');
    expectWellFormed(model.requests[2].prompt);
  });

  test('stops a model that loops', async () => {
    const { open, effects } = bank();
    const { chat } = await open([pay(1), pay(2), pay(3)], { maxSteps: 2 });
    await expect(chat.send('Go.')).rejects.toThrow('after 2 steps (maxSteps)');
    expect(effects).toEqual([1, 2]);
    expectWellFormed(await chat.messages());
  });
});

describe('one turn at a time', () => {
  test('a second message is refused, through any object for the same conversation', async () => {
    const [started, held] = [gate(), gate()];
    const { open } = bank({ during: () => started.open() || held });
    const { chat } = await open([pay(1), 'Ok.']);
    const { chat: twin } = await open(['Fine.']);
    const first = chat.send('One.');
    await started;
    await expect(chat.send('Two.')).rejects.toMatchObject({ code: 'conflict' });
    await expect(twin.send('Two.')).rejects.toMatchObject({ code: 'conflict' });
    expect(chat.status).toBe('calling-tool');
    held.open();
    await first;
    await twin.send('Three.');
    expect((await chat.messages()).filter(({ role }) => role === 'user')).toMatchObject([
      { content: 'One.' },
      { content: 'Three.' },
    ]);
  });

  test('of two processes that begin at once, one is refused', async () => {
    const { open, history } = bank();
    const chats = [await open(['A.']), await open(['B.'], { history: { ...history } })];
    const outcomes = await Promise.allSettled(chats.map(({ chat }) => chat.send('Hi.')));
    expect(outcomes).toMatchObject([{ value: 'A.' }, { reason: { code: 'conflict' } }]);
  });

  test('callers who name the same id share nothing', async () => {
    const { open } = bank();
    const { chat: anns } = await open([refund(1)], { caller: { id: 'ann' } });
    await anns.send('My secret.');
    for (const caller of [{ id: 'bob' }, { id: 'ann', tenant: 'other' }, undefined]) {
      const { chat, model } = await open(['Hello.'], { caller });
      await expect(chat.answer({ [anns.approvals[0].id]: true })).rejects.toThrow('No call is waiting');
      await chat.send('Hi.');
      expect(textIn(model.requests[0].prompt)).not.toContain('secret');
    }
    expect((await open([], { caller: { id: 'ann', roles: ['new'] } })).chat.approvals).toHaveLength(1);
  });
});

describe('trimming', () => {
  test('keeps the latest turns, while the history keeps all', async () => {
    const { chat, model } = await bank().open(['a', 'b', 'c', 'd'], { maxHistoryTurns: 2 });
    for (const text of ['1', '2', '3', '4']) await chat.send(text);
    expect(model.requests[3].prompt.map(({ content }) => content[0].text).join('')).toBe('2b3c4');
    expect(await chat.messages()).toHaveLength(8);
  });

  test('keeps the question and the last steps of a turn that is too long', async () => {
    const script = [['x'.repeat(2000), pay(1)], pay(2), 'Paid twice.', 'Ok.'];
    const { chat, model } = await bank().open(script, { maxHistoryChars: 1000 });
    await chat.send('Pay twice.');
    await chat.send('Thanks.');
    expect(textIn(model.requests[3].prompt)).toMatch(/^[^x]*text.*Pay twice.*"cents":2.*Paid twice.*Thanks/);
    expect(model.results).toHaveLength(1);
  });

  test('never parts a call from its result, whatever the limit and however turns end', async () => {
    const calls = fc.array(fc.constantFrom(pay(1, 'same'), pay(2), { tool: 'Balance' }), {
      minLength: 1,
      maxLength: 3,
    });
    const ending = fc.constantFrom('Ok.', 'Long. '.repeat(40), new Error('Down.'), refund(1, 'same'));
    const turns = fc.array(fc.tuple(fc.array(calls, { maxLength: 2 }), ending), {
      minLength: 2,
      maxLength: 4,
    });
    const property = fc.asyncProperty(turns, fc.nat(2500), async (turns, maxHistoryChars) => {
      const script = turns.flatMap(([steps, last]) => [...steps, last]);
      const { chat, model } = await bank().open(script, { maxHistoryChars });
      for (const _ of turns) await chat.send('Go.').catch((error) => expect(error.message).toBe('Down.'));
      expect(model.requests).toHaveLength(script.length);
      for (const { prompt } of model.requests) expectWellFormed(prompt);
    });
    await fc.assert(property, { seed: 6, numRuns: 30 });
  });
});

describe('bad input', () => {
  test.each([
    [{ model: undefined }, '"model" is missing'],
    [{ mediator: undefined }, 'Expected a mediator'],
    [{ history: Promise.resolve(memoryHistory()) }, 'await sqliteHistory'],
    [{ id: '' }, '"id" must be'],
    [{ caller: {} }, 'needs an id'],
    [{ approvalSecret: '' }, 'not empty'],
    [{ maxSteps: 0 }, '"maxSteps" must be'],
    [{ sytem: 'Be brief.' }, '"sytem" is not one of its fields: model, mediator, system'],
    [{ dialect: 'klingon' }, 'klingon'],
    [{ system: 7 }, '"system" must be'],
    [{ settings: { prepareStep() {} } }, '"settings.prepareStep" cannot be set'],
    [{ tools: { Pay: { execute() {} } } }, '"Pay" is in tools and is also a tool of the mediator'],
    [{ tools: { locate: {} } }, '"locate" has no execute'],
  ])('%o is refused at set-up', async (options, message) => {
    const opening = createConversation({ model: scriptedModel([]), mediator: bank().mediator, ...options });
    await expect(opening).rejects.toThrow(message);
  });

  test('an empty message, or one that is aborted already, changes nothing', async () => {
    const { chat } = await bank().open([refund(1)]);
    await chat.send('Refund.');
    await expect(chat.send('Hi.', { abortSignal: AbortSignal.abort() })).rejects.toThrow('fields: signal');
    await expect(chat.send(' ')).rejects.toMatchObject({ code: 'invalid_input' });
    await expect(chat.send('Hi.', { signal: AbortSignal.abort('No.') })).rejects.toBe('No.');
    expect(chat.status).toBe('awaiting-approval');
    expect(await chat.messages()).toHaveLength(2);
  });
});
