import { createOpenAI } from '@ai-sdk/openai';
import { generateText, readUIMessageStream, streamText, tool } from 'ai';
import fc from 'fast-check';
import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { createTargets, toToolArray, toToolSet, toTools } from 'tool-mediator/ai';
import { authorize } from 'tool-mediator/middleware';
import { dialects } from 'tool-mediator/schema';
import { recordCalls, scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import * as terms from '../../src/tools/search/terms.js';
import { answered, everyLoop, offered } from './live-support.js';
import { isAi7, play } from './support.js';

const Help = defineRequest({ name: 'Help', description: 'Explains the shop' });
const Find = defineRequest({ name: 'orders.find', description: 'Looks up an order' });
const Ship = defineCommand({
  name: 'Ship',
  description: 'Sends an order on its way',
  input: z.object({ by: z.enum(['courier', 'post']) }),
});
const Refund = defineCommand({ name: 'Refund', description: 'Pays back an order', approval: true });

function shop() {
  const mediator = createMediator()
    .handle(Help, () => 'help')
    .handle(Find, () => 'found')
    .handle(Ship, () => {});
  const money = mediator.group('money').handle(Refund, () => {});
  return { mediator, money, calls: recordCalls(mediator) };
}

const search = (query) => ({ tool: 'searchTools', input: { query } });
const namesIn = ({ value }) => value.tools.map(({ name }) => name);
const found = async (tools, query, settings = {}) =>
  namesIn((await play(tools, [search(query)], settings)).seen[0]);

test.runIf(!isAi7)('on AI SDK 6 it says that it needs 7', () => {
  expect(() => toTools(shop().mediator, { search: true })).toThrow(
    'Tool search needs AI SDK 7: npm install ai@7',
  );
});

test('search: false changes nothing', () => {
  expect(Object.keys(toTools(shop().mediator, { search: false }))).toEqual([
    'Help',
    'orders_find',
    'Ship',
    'Refund',
  ]);
});

describe.runIf(isAi7).each(Object.entries(everyLoop))('in %s', (_name, loop) => {
  test.each(Object.keys(dialects))(
    'a model finds a tool by an enum value and calls it, under %s',
    async (dialect) => {
      const { mediator, calls } = shop();
      const model = scriptedModel([search('couriers'), { tool: 'Ship', input: { by: 'courier' } }, 'Done.']);
      await loop({ model, tools: toTools(mediator, { dialect, search: { pin: [Help] } }), prompt: 'Go.' });
      expect(offered(model).slice(0, 2)).toEqual([
        ['Help', 'searchTools'],
        ['Help', 'Ship', 'searchTools'],
      ]);
      expect(model.results[0].value).toEqual({ tools: [{ name: 'Ship', description: Ship.description }] });
      expect(calls).toMatchObject([{ contract: 'Ship', outcome: 'ok', origin: { kind: 'ai' } }]);
      const { strict, inputSchema } = model.requests[0].tools[1];
      expect([strict, 'additionalProperties' in inputSchema]).toEqual([
        false,
        dialects[dialect].closesObjects,
      ]);
    },
  );

  test('an approval resumed in a second request runs a deferred tool, once', async () => {
    const { mediator, calls } = shop();
    const tools = () => toTools(mediator, { search: true });
    const messages = await answered(loop, tools(), [search('refund'), { tool: 'Refund' }]);
    expect(calls).toEqual([]);
    for (const _attempt of [1, 2]) await loop({ model: scriptedModel(['Done.']), tools: tools(), messages });
    expect(calls.map(({ outcome }) => outcome)).toEqual(['ok', 'approval_required']);
  });

  test('a group that changes during the loop changes what is found and what stays loaded', async () => {
    const { mediator, money } = shop();
    money.disable();
    const after = (change, step) => () => change() && step;
    const model = scriptedModel([
      after(() => money.enable(), search('zebra')),
      search('refund'),
      after(() => money.disable(), search('refund')),
      'Done.',
    ]);
    await loop({ model, tools: toTools(mediator, { search: true }), prompt: 'Go.' });
    expect(model.results.map(namesIn)).toEqual([[], ['Refund'], []]);
    expect(offered(model).map((names) => names.includes('Refund'))).toEqual([false, false, true, false]);
  });
});

describe.runIf(isAi7)('search never reveals', () => {
  test('what authorize hides, though another caller has found it', async () => {
    const { mediator } = shop();
    mediator.use(
      authorize(({ contract, caller }) => contract !== Refund || caller.id === 'boss', { hide: true }),
    );
    const as = (id, settings = true) => toTools(mediator, { caller: { id }, search: settings });
    expect(await found(as('boss'), 'refund')).toEqual(['Refund']);
    expect(await found(as('clerk'), 'refund')).toEqual([]);
    // Nor does a hidden tool take up a place among the results, or come in by being pinned.
    expect(await found(as('clerk', { maxResults: 1 }), 'refund order')).toHaveLength(1);
    expect(Object.keys(as('clerk', { pin: [Refund] }))).not.toContain('Refund');
  });

  test('what contracts, filter or activeTools leave out', async () => {
    const { mediator } = shop();
    const only = (options) => toTools(mediator, { search: true, ...options });
    expect(await found(only({ contracts: [Find] }), 'order')).toEqual(['orders_find']);
    expect(await found(only({ filter: ({ kind }) => kind === 'request' }), 'order')).toEqual(['orders_find']);
    expect(await found(only(), 'order', { activeTools: ['searchTools', 'Ship'] })).toEqual(['Ship']);
  });

  test('a tool with no target', async () => {
    const grids = createTargets();
    const Sort = defineCommand({
      name: 'Sort',
      description: 'Sorts',
      input: z.object({ grid: grids.field }),
    });
    const tools = toTools(
      createMediator().handle(Sort, () => {}),
      { search: true },
    );
    expect(await found(tools, 'sort')).toEqual([]);
    grids.add({}, { id: 'a', description: 'a grid' });
    expect(await found(tools, 'sort')).toEqual(['Sort']);
  });

  test.each(['disable', 'dispose'])(
    'a tool whose group met %s() while a ranker was at work',
    async (change) => {
      const { mediator, money } = shop();
      const rank = async () => {
        money[change]();
        return [Refund, Ship];
      };
      expect(await found(toTools(mediator, { search: { rank } }), 'refund')).toEqual(['Ship']);
    },
  );

  test('a tool to a ranker, or through one', async () => {
    const rank = vi.fn(() => [Refund, Ship, Find]);
    const tools = toTools(shop().mediator, { contracts: [Help, Find, Ship], search: { rank, pin: [Help] } });
    expect(await found(tools, 'anything')).toEqual(['Ship', 'orders_find']);
    expect(rank.mock.calls).toEqual([['anything', [Find, Ship]]]);
  });
});

describe.runIf(isAi7)('the index', () => {
  test('is built at the first search, and shared by requests and callers', async () => {
    const termsOf = vi.spyOn(terms, 'termsOf');
    const Count = defineRequest({ name: 'Count', description: 'Counts the orders' });
    const mediator = createMediator().handle(Count, () => 1);
    const requests = ['ana', 'bo'].map((id) => toTools(mediator, { caller: { id }, search: true }));
    expect(termsOf).not.toHaveBeenCalled();
    for (const tools of requests) await found(tools, 'order');
    const timesRead = (text) => termsOf.mock.calls.filter(([each]) => each === text).length;
    expect(timesRead('order')).toBe(2);
    expect(timesRead(Count.description)).toBe(1);
    termsOf.mockRestore();
  });

  test('follows a name from one contract to the next', async () => {
    const { mediator, money } = shop();
    const tools = toTools(mediator, { search: true });
    expect(await found(tools, 'pays')).toEqual(['Refund']);
    money.dispose();
    mediator.handle(defineCommand({ name: 'Refund', description: 'Issues a voucher' }), () => {});
    expect([await found(tools, 'pays'), await found(tools, 'voucher')]).toEqual([[], ['Refund']]);
  });

  test("also finds the user's own deferred tools", async () => {
    const { mediator } = shop();
    const weather = tool({ description: 'Forecasts rain', inputSchema: z.object({}), deferLoading: true });
    expect(await found({ ...toTools(mediator, { search: true }), weather }, 'forecast')).toEqual(['weather']);
    expect(await found(toTools(mediator, { search: true }), 'forecast')).toEqual([]);
  });
});

describe.runIf(isAi7)('in a later request', () => {
  const loadedBy = async (mediator, messages, options = {}) => {
    const model = scriptedModel(['Done.']);
    await generateText({
      model,
      tools: toTools(mediator, { ...options, search: { messages } }),
      prompt: 'Go.',
    });
    return offered(model)[0];
  };
  const called = (toolName) => ({ role: 'assistant', content: [{ type: 'tool-call', toolName }] });

  test.each(Object.entries(everyLoop))('a tool that was found can be called, in %s', async (_name, loop) => {
    const { mediator, calls } = shop();
    const messages = [{ role: 'user', content: 'Can you use couriers?' }];
    const models = [
      scriptedModel([search('courier'), 'Yes.']),
      scriptedModel([{ tool: 'Ship', input: { by: 'post' } }, 'Done.']),
    ];
    for (const model of models) {
      const turn = await loop({ model, messages, tools: toTools(mediator, { search: { messages } }) });
      messages.push(...turn.messages, { role: 'user', content: 'Go on.' });
    }
    expect(calls).toMatchObject([{ contract: 'Ship', outcome: 'ok' }]);
    expect(models[1].requests[0].tools).toEqual(models[0].requests[1].tools);
  });

  test("useChat's messages show it too", async () => {
    const { mediator } = shop();
    const model = scriptedModel([search('courier'), 'Yes.']);
    const tools = toTools(mediator, { search: true });
    const stream = streamText({ model, tools, prompt: 'Go.' }).toUIMessageStream();
    let reply: unknown;
    for await (reply of readUIMessageStream({ stream }));
    expect(await loadedBy(mediator, [reply])).toEqual(['Ship', 'searchTools']);
  });

  test('a tool that was called stays, though its search was trimmed away', async () => {
    expect(await loadedBy(shop().mediator, [called('Refund')])).toEqual(['Refund', 'searchTools']);
  });

  test('messages cannot load what the caller is not offered', async () => {
    const { mediator, money } = shop();
    money.disable();
    const messages = ['Refund', 'Ship', 'Invented'].map(called);
    expect(await loadedBy(mediator, messages, { filter: (each) => each !== Ship })).toEqual(['searchTools']);
  });

  test('only the latest 100 stay', async () => {
    const names = Array.from({ length: 150 }, (_, n) => `T${n}`);
    const mediator = createMediator();
    for (const name of names) mediator.handle(defineRequest({ name, description: 'Counts' }), () => 1);
    expect(await loadedBy(mediator, names.map(called))).toEqual([...names.slice(50), 'searchTools']);
  });

  test('no messages make it throw', () => {
    const { mediator } = shop();
    const junk = fc.jsonValue({ maxDepth: 2 });
    const output = fc.oneof(junk, fc.record({ tools: fc.oneof(junk, fc.array(junk)) }));
    const part = fc.record({ type: junk, toolName: fc.oneof(junk, fc.constant('searchTools')), output });
    const messages = fc.array(fc.oneof(junk, fc.record({ parts: fc.array(fc.oneof(junk, part)) })));
    const survives = fc.property(
      messages,
      (messages) => 'Help' in toTools(mediator, { search: { messages } }),
    );
    fc.assert(survives, { seed: 1 });
  });
});

describe.runIf(isAi7)('the search tool', () => {
  test('comes through toToolArray and toToolSet', async () => {
    expect(await found(toToolSet(toToolArray(shop().mediator, { search: true })), 'courier')).toEqual([
      'Ship',
    ]);
  });

  test('is all that OpenAI is sent at first, however many tools there are', async () => {
    const mediator = createMediator();
    for (let n = 0; n < 200; n++)
      mediator.handle(defineRequest({ name: `T${n}`, description: 'Counts' }), () => n);
    const fetch = vi.fn(async () => Response.json({ error: { message: 'enough' } }, { status: 400 }));
    const model = createOpenAI({ apiKey: 'none', baseURL: 'http://127.0.0.1/v1', fetch })('gpt-5');
    const onWarning = vi.fn();
    const tools = toTools(mediator, { search: true, onWarning });
    await expect(generateText({ model, tools, prompt: 'Go.' })).rejects.toThrow('enough');
    expect(JSON.parse(fetch.mock.calls[0][1].body).tools).toMatchObject([
      { name: 'searchTools', strict: false },
    ]);
    expect(onWarning).not.toHaveBeenCalled();
  });

  test('has its arguments repaired, or says what it needs', async () => {
    const script = [{ Query: 'courier' }, {}].map((input) => ({ tool: 'searchTools', input }));
    const { seen } = await play(toTools(shop().mediator, { search: true }), script);
    expect(namesIn(seen[0])).toEqual(['Ship']);
    expect(seen[1]).toMatchObject({
      type: 'error-text',
      value: expect.stringContaining('query: expected a string'),
    });
  });

  test('falls back on keywords when a ranker fails, and keeps the error from the model', async () => {
    const onWarning = vi.fn();
    const rank = () => Promise.reject(new Error('Bad key sk-123'));
    const { seen } = await play(toTools(shop().mediator, { search: { rank }, onWarning }), [
      search('courier'),
    ]);
    expect(seen.map(namesIn)).toEqual([['Ship']]);
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('Bad key sk-123')]]);
  });

  test('can be renamed, and must be if a contract has its name', () => {
    const mediator = createMediator().handle(
      defineRequest({ name: 'searchTools', description: 'Finds drills' }),
      () => 1,
    );
    expect(() => toTools(mediator, { search: true })).toThrow('Rename the search tool: search: { name }');
    expect(Object.keys(toTools(mediator, { search: { name: 'discover' } }))).toEqual([
      'searchTools',
      'discover',
    ]);
  });

  test.each([
    [{ pin: ['Help'] }, '"pin" must be an array of contracts'],
    [{ maxResults: 0 }, '"maxResults" must be a whole number'],
    [{ name: 'find tools' }, '"name" must be letters, digits and _'],
    [{ pinned: [] }, '"pinned" is not one of its fields'],
  ])('refuses %j at set-up', (settings, message) => {
    expect(() => toTools(shop().mediator, { search: settings })).toThrow(message);
  });
});
