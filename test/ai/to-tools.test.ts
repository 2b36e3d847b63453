import { setTimeout as sleep } from 'node:timers/promises';
import { generateText, jsonSchema, ToolLoopAgent, tool } from 'ai';
import {
  createMediator,
  defineCommand,
  defineEvent,
  defineKey,
  defineRequest,
  defineStream,
  MediatorError,
  modelNoteKey,
} from 'tool-mediator';
import { toToolArray, toToolSet, toTools } from 'tool-mediator/ai';
import { authorize, flagAiCalls } from 'tool-mediator/middleware';
import { recordCalls, scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { isAi7, loops, play } from './support.js';

const FindOrder = defineRequest({
  name: 'FindOrder',
  description: 'Looks up one order',
  input: z.object({ id: z.int().describe('The order number') }),
  output: z.object({ id: z.int(), status: z.string() }),
});
const Notify = defineCommand({
  name: 'Notify',
  description: 'Writes to a customer',
  input: z.object({ title: z.string().min(1) }),
});
const Count = defineStream({
  name: 'Count',
  description: 'Counts',
  input: z.object({ to: z.int() }),
  output: z.int(),
});

function shop() {
  return createMediator()
    .handle(FindOrder, ({ id }) => ({ id, status: 'open', cardNumber: 'secret' }))
    .handle(Notify, () => {})
    .handle(Count, function* ({ to }) {
      for (let number = 1; number <= to; number++) yield number;
    });
}

test('this project runs on the major that it names', async () => {
  expect('toolSearch' in (await import('ai'))).toBe(isAi7);
});

describe.each(Object.entries(loops))('%s', (_name, loop) => {
  test('runs a request, a command and a stream, flagged and with the caller', async () => {
    const mediator = shop();
    const calls = recordCalls(mediator);
    const model = scriptedModel([
      { tool: 'FindOrder', input: { id: 7 }, id: 'c1' },
      { tool: 'Notify', input: { title: 'Hi' } },
      { tool: 'Count', input: { to: 3 } },
      'Done.',
    ]);
    await loop({ model, tools: toTools(mediator, { caller: { id: 'ann' } }), prompt: 'Go.' });
    expect(model.results).toEqual([
      { tool: 'FindOrder', type: 'json', value: { id: 7, status: 'open' } },
      { tool: 'Notify', type: 'text', value: 'Command executed successfully' },
      { tool: 'Count', type: 'json', value: [1, 2, 3] },
    ]);
    expect(calls[0]).toMatchObject({
      origin: { kind: 'ai', via: 'ai-sdk', toolName: 'FindOrder', toolCallId: 'c1' },
      caller: { id: 'ann' },
    });
  });

  test("adds middleware's note to the model's copy only", async () => {
    const mediator = shop().use((ctx, next) => {
      ctx.set(modelNoteKey, 'This is an hour old.');
      return next();
    });
    const model = scriptedModel([{ tool: 'FindOrder', input: { id: 7 } }, 'Done.']);
    const { content } = await loop({ model, tools: toTools(mediator), prompt: 'Go.' });
    expect(model.results[0].value).toEqual({
      result: { id: 7, status: 'open' },
      note: 'This is an hour old.',
    });
    expect(content.find(({ type }) => type === 'tool-result').output).toEqual({ id: 7, status: 'open' });
  });

  test('refuses calls past maxCalls, parallel ones too, and starts afresh at a user message', async () => {
    const mediator = shop();
    const calls = recordCalls(mediator);
    const tools = toTools(mediator, { maxCalls: 3 });
    const find = { tool: 'FindOrder', input: { id: 7 } };
    const model = scriptedModel([find, [find, find, find], find, 'Done.', find, 'Done.']);
    const first = [{ role: 'user', content: 'Go.' }];
    const { messages } = await loop({ model, tools, messages: first });
    await loop({ model, tools, messages: [...first, ...messages, ...first] });
    expect(calls.map(({ outcome }) => outcome)).toEqual([
      'ok',
      'ok',
      'ok',
      'rate_limited',
      'rate_limited',
      'ok',
    ]);
    expect(model.results[4].value).toMatch(/^rate_limited: This run has used its 3 tool calls/);
  });
});

test('works in a ToolLoopAgent', async () => {
  const model = scriptedModel([{ tool: 'FindOrder', input: { id: 7 } }, 'It is open.']);
  const { text } = await new ToolLoopAgent({ model, tools: toTools(shop()) }).generate({ prompt: 'Go.' });
  expect([text, model.results[0].value]).toEqual(['It is open.', { id: 7, status: 'open' }]);
});

test('sends the description, a closed schema, an explicit strict and the examples', async () => {
  const Due = defineCommand({
    name: 'Due',
    description: 'Sets a date',
    input: z.object({ at: z.date(), note: z.string().optional() }),
    tool: { name: 'set.due', title: 'Set due date', examples: [{ at: new Date(0) }] },
  });
  const mediator = shop().handle(Due, () => {});
  const { model } = await play(toTools(mediator), []);
  expect(model.requests[0].tools[0]).toEqual({
    type: 'function',
    name: 'FindOrder',
    description: 'Looks up one order',
    strict: false,
    inputSchema: {
      type: 'object',
      properties: { id: { type: 'integer', description: 'The order number' } },
      required: ['id'],
      additionalProperties: false,
    },
  });
  expect(toTools(mediator, { dialect: 'openai-strict' }).set_due).toMatchObject({
    title: 'Set due date',
    strict: true,
    inputExamples: [{ input: { at: '1970-01-01T00:00:00.000Z', note: null } }],
  });
});

describe('which contracts are tools', () => {
  const Quiet = defineRequest({ name: 'Quiet' });
  const Blank = defineRequest({ name: 'Blank', description: ' ' });
  const Hidden = defineRequest({ name: 'Hidden', description: 'Hidden', tool: false });
  const Placed = defineEvent({ name: 'Placed', description: 'An order was placed' });
  const Unhandled = defineRequest({ name: 'Unhandled', description: 'Nobody handles it' });
  const mediator = shop();
  for (const contract of [Quiet, Blank, Hidden]) mediator.handle(contract, () => 1);
  mediator.on(Placed, () => {});

  test('the described and handled ones, narrowed by contracts and filter', () => {
    expect(Object.keys(toTools(mediator))).toEqual(['FindOrder', 'Notify', 'Count']);
    expect(Object.keys(toTools(mediator, { contracts: [Notify, Notify] }))).toEqual(['Notify']);
    expect(Object.keys(toTools(mediator, { filter: ({ kind }) => kind === 'request' }))).toEqual([
      'FindOrder',
    ]);
  });

  test.each([
    [Quiet, 'it has no description'],
    [Blank, 'it has no description'],
    [Hidden, 'it has tool: false'],
    [Placed, 'it is an event'],
    [Unhandled, 'it has no handler'],
  ])('listing one that is not throws: %#', (contract, reason) => {
    expect(() => toTools(mediator, { contracts: [contract] })).toThrow(
      `${contract.name} cannot be a tool, because ${reason}`,
    );
  });

  test('a caller is not offered what authorize hides', () => {
    const guarded = shop().use(
      authorize(({ contract, caller }) => contract.kind !== 'command' || caller?.id === 'ann', {
        hide: true,
      }),
    );
    expect(toTools(guarded, { caller: { id: 'bob' } })).not.toHaveProperty('Notify');
    expect(toTools(guarded, { caller: { id: 'ann' } })).toHaveProperty('Notify');
  });
});

describe('set-up mistakes', () => {
  const named = (...names) =>
    names.reduce(
      (each, name) => each.handle(defineRequest({ name, description: name }), () => name),
      createMediator(),
    );

  test('names are made portable, and a collision names both contracts', async () => {
    const long = 'a'.repeat(80);
    const tools = toTools(named('orders.cancel', '2fa', `${long}1`, `${long}2`));
    for (const name of Object.keys(tools)) expect(name).toMatch(/^[a-zA-Z]\w{0,63}$/);
    expect((await play(tools, [{ tool: 'orders_cancel' }])).seen[0].value).toBe('orders.cancel');
    expect(() => toTools(named('orders.cancel', 'orders_cancel'))).toThrow(
      'orders.cancel and orders_cancel would both be the tool "orders_cancel"',
    );
  });

  test('too many tools give one warning', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const mediator = named(...Array.from({ length: 129 }, (_, index) => `Tool${index}`));
    toTools(mediator);
    toTools(mediator);
    toTools(mediator, { dialect: 'gemini' });
    expect(warn.mock.calls).toEqual([[expect.any(String), expect.stringMatching(/^129 tools .* 128/)]]);
    warn.mockRestore();
  });

  test("Anthropic's budget counts across the set, and the tool past it is named", () => {
    const input = z.object(Object.fromEntries([...'abcde'].map((key) => [key, z.string().optional()])));
    const mediator = createMediator();
    for (const name of 'ABCDE') mediator.handle(defineCommand({ name, description: name, input }), () => {});
    const onWarning = vi.fn();
    const tools = toToolArray(mediator, { dialect: 'anthropic-strict', onWarning });
    expect(tools.map(({ strict }) => strict)).toEqual([true, true, true, true, false]);
    expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/^E: is sent non-strict.* 24 optional/)]]);
  });

  test.each([
    [{ dialect: 'openai' }, 'There is no dialect "openai"'],
    [{ maxResultChars: 5 }, '"maxResultChars" must be a whole number of 300 or more'],
    [{ contract: [] }, '"contract" is not one of its fields'],
    [{ filter: async () => false }, 'filter must be synchronous'],
    [{ maxCalls: -1 }, '"maxCalls" must be'],
    [{ store: Promise.resolve() }, 'await redisStore'],
    [{ contracts: ['FindOrder'] }, 'contracts must hold contracts'],
  ])('a bad option throws: %j', (options, message) => {
    expect(() => toTools(shop(), options)).toThrow(message);
  });
});

describe('arrays of tools', () => {
  const own = {
    name: 'ping',
    ...tool({ inputSchema: jsonSchema({ type: 'object' }), execute: () => 'pong' }),
  };

  test('filter, concatenate and go back to a record', async () => {
    const tools = toToolSet([...toToolArray(shop()).filter(({ name }) => name !== 'Count'), own]);
    expect(Object.keys(tools)).toEqual(['FindOrder', 'Notify', 'ping']);
    const { seen } = await play(tools, [{ tool: 'ping' }, { tool: 'FindOrder', input: { id: 1 } }]);
    expect(seen.map(({ value }) => value)).toEqual(['pong', { id: 1, status: 'open' }]);
  });

  test('a missing or repeated name throws', () => {
    expect(() => toToolSet([own, own])).toThrow('Two tools are named "ping"');
    expect(() => toToolSet([{ ...own, name: undefined }])).toThrow('Each tool needs a name');
  });
});

describe('failures', () => {
  const Fail = defineRequest({ name: 'Fail', description: 'Fails' });
  async function failWith(error) {
    const reported = [];
    const mediator = createMediator()
      .onError((original, ctx) => reported.push({ original, id: ctx.id }))
      .handle(Fail, () => Promise.reject(error));
    const { seen, content } = await play(toTools(mediator), [{ tool: 'Fail' }]);
    return { ...seen[0], reported, error: content.find(({ type }) => type === 'tool-error').error };
  }

  test("a MediatorError's code and message reach the model, and its cause does not", async () => {
    const failure = await failWith(
      new MediatorError('not_found', 'No order 7.', { cause: new Error('secret') }),
    );
    expect(failure).toMatchObject({ type: 'error-text', value: 'not_found: No order 7.' });
    expect(failure.error).toBeInstanceOf(MediatorError);
    expect(failure.error.code).toBe('not_found');
  });

  test.each([
    new Error('db password=FAKE'),
    'FAKE',
    { code: 'not_found', message: 'FAKE' },
    new MediatorError('internal', 'FAKE'),
    new MediatorError('invalid_output', 'FAKE'),
    new DOMException('FAKE', 'AbortError'),
  ])('anything else is masked, and goes to onError once: %#', async (original) => {
    const { value, reported, error } = await failWith(original);
    expect(reported).toEqual([{ original, id: expect.any(String) }]);
    expect(value).toMatch(new RegExp(`^internal: .*Call id: ${reported[0].id}$`));
    expect(`${value}${JSON.stringify(error)}${error.cause}`).not.toContain('FAKE');
  });

  test('with no onError, the original goes to the console', async () => {
    const print = vi.spyOn(console, 'error').mockImplementation(() => {});
    const original = new Error('boom');
    await play(toTools(createMediator().handle(Fail, () => Promise.reject(original))), [{ tool: 'Fail' }]);
    expect(print.mock.calls).toEqual([expect.arrayContaining([original])]);
    print.mockRestore();
  });

  test('a huge or broken message is cut and mended', async () => {
    const { value } = await failWith(new MediatorError('conflict', `\ud800${'x'.repeat(50_000)}`));
    expect(value.length).toBeLessThan(4100);
    expect(value.isWellFormed()).toBe(true);
  });

  test('an invalid command is refused, and observers see it', async () => {
    const flagged = [];
    const mediator = shop().use(flagAiCalls((call) => flagged.push(call)));
    const { seen } = await play(toTools(mediator), [{ tool: 'Notify', input: { title: '' } }]);
    expect(seen[0].value).toMatch(/^invalid_input: Invalid input for Notify\. title: /);
    expect(flagged).toMatchObject([{ contract: 'Notify', outcome: 'invalid_input' }]);
  });

  test('a stream that fails half-way is a masked tool error', async () => {
    const mediator = createMediator()
      .onError(() => {})
      .handle(Count, function* () {
        yield 1;
        throw new Error('FAKE');
      });
    const { seen } = await play(toTools(mediator), [{ tool: 'Count', input: { to: 2 } }]);
    expect(seen[0]).toMatchObject({
      type: 'error-text',
      value: expect.stringMatching(/^internal: The call/),
    });
  });
});

describe('streams', () => {
  async function progress(to) {
    const model = scriptedModel([{ tool: 'Count', input: { to } }, 'Done.']);
    const { parts } = await loops.streamText({ model, tools: toTools(shop()), prompt: 'Go.' });
    const shown = parts.filter(({ preliminary }) => preliminary).map(({ output }) => output);
    return { shown, told: model.results[0].value };
  }

  test('the UI sees progress and the model gets the items', async () => {
    expect(await progress(3)).toEqual({ shown: [[1], [1, 2], [1, 2, 3]], told: [1, 2, 3] });
    expect((await progress(0)).told).toEqual([]);
  });

  test('a long stream is shown in batches and arrives whole', async () => {
    const { shown, told } = await progress(3000);
    expect(shown.length).toBeLessThan(1000);
    expect(told).toHaveLength(3000);
  });
});

describe('abort', () => {
  const Wait = defineRequest({ name: 'Wait', description: 'Waits' });

  test('reaches the handler, ends the run as an abort, and is reported as no failure', async () => {
    const controller = new AbortController();
    const onError = vi.fn();
    const mediator = createMediator()
      .onError(onError)
      .handle(Wait, (_, { signal }) => {
        queueMicrotask(() => controller.abort());
        return sleep(60_000, 1, { signal });
      });
    const calls = recordCalls(mediator);
    const run = play(toTools(mediator), [{ tool: 'Wait' }], { abortSignal: controller.signal });
    await expect(run).rejects.toMatchObject({ name: 'AbortError' });
    expect(calls[0].outcome).toBe('aborted');
    expect(onError).not.toHaveBeenCalled();
  });

  test('is checked before the handler starts', async () => {
    const handler = vi.fn();
    const { Wait: wait } = toTools(createMediator().handle(Wait, handler));
    const abortSignal = AbortSignal.abort('stop');
    await expect(wait.execute({}, { toolCallId: 'c', messages: [], abortSignal })).rejects.toBe('stop');
    expect(handler).not.toHaveBeenCalled();
  });
});

test('arguments cannot set the origin or the caller', async () => {
  const Open = defineRequest({ name: 'Open', description: 'Open', input: z.looseObject({}) });
  const mediator = createMediator().handle(Open, (_, { origin, caller }) => [origin.kind, caller.id]);
  const input = { origin: { kind: 'app' }, caller: { id: 'root' } };
  const model = scriptedModel([{ tool: 'Open', input }]);
  const { toolResults } = await generateText({
    model,
    tools: toTools(mediator, { caller: { id: 'ann' } }),
    prompt: 'Go.',
  });
  expect(toolResults[0].output).toEqual(['ai', 'ann']);
});

test('values reach the handler', async () => {
  const locale = defineKey('locale');
  const Greet = defineRequest({ name: 'Greet', description: 'Greets' });
  const mediator = createMediator().handle(Greet, (_, ctx) => ctx.get(locale));
  const { seen } = await play(toTools(mediator, { values: [locale.of('nb')] }), [{ tool: 'Greet' }]);
  expect(seen[0].value).toBe('nb');
});

test('a stream that never waits can still be aborted', async () => {
  const Spin = defineStream({ name: 'Spin', description: 'Never ends' });
  const mediator = createMediator().handle(Spin, async function* () {
    for (;;) yield 1;
  });
  const run = play(toTools(mediator), [{ tool: 'Spin' }], { abortSignal: AbortSignal.timeout(50) });
  await expect(run).rejects.toMatchObject({ name: 'TimeoutError' });
});

test.each([Promise.resolve({ id: 'ann' }), 'ann', { userId: 'ann' }])(
  'a caller needs an id: %#',
  (caller) => {
    expect(() => toTools(shop(), { caller })).toThrow('"caller" must be an object with a string id');
  },
);

test('handlers without any description are warned of', () => {
  const onWarning = vi.fn();
  const mediator = createMediator().handle(defineRequest({ name: 'Hidden', tool: false }), () => 1);
  toTools(mediator, { onWarning });
  toTools(
    mediator.handle(defineRequest({ name: 'Bare' }), () => 1),
    { onWarning },
  );
  expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/has a description. Give one to Bare.$/)]]);
});
