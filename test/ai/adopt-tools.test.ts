import { dynamicTool, jsonSchema, tool, zodSchema } from 'ai';
import { createMediator } from 'tool-mediator';
import { adoptTools, createConversation, toTools } from 'tool-mediator/ai';
import { toFunctions } from 'tool-mediator/functions';
import { scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { isAi7, loops, play } from './support.js';

const anything = z.looseObject({});
const EUROS = { type: 'object', properties: { euros: { type: 'number' } }, required: ['euros'] };

async function adopt(tools, options) {
  const mediator = createMediator().onError(() => {});
  await adoptTools(mediator, tools, options);
  return mediator;
}

const asked = ({ content }) => content.some(({ type }) => type === 'tool-approval-request');

describe('any schema', () => {
  const zod = z.object({
    euros: z
      .number()
      .refine((n) => n !== 13, 'Unlucky')
      .transform((n) => n * 100),
  });
  const validate = ({ euros }) =>
    euros === 13
      ? { issues: [{ message: 'Unlucky', path: [{ key: 'euros' }] }] }
      : { value: { euros: euros * 100 } };
  const schemas = {
    'Zod 4': zod,
    'Zod 3': z3.object({
      euros: z3
        .number()
        .refine((n) => n !== 13, 'Unlucky')
        .transform((n) => n * 100),
    }),
    'zodSchema()': zodSchema(zod),
    'a lazy schema': () => zodSchema(zod),
    'a Standard Schema': {
      '~standard': {
        version: 1,
        vendor: 'other',
        validate,
        jsonSchema: { input: () => structuredClone(EUROS) },
      },
    },
    'jsonSchema() with validate': jsonSchema(Promise.resolve(EUROS), {
      validate: async ({ euros }) =>
        euros === 13
          ? { success: false, error: new Error('euros: Unlucky') }
          : { success: true, value: { euros: euros * 100 } },
    }),
  };

  test.each(Object.keys(schemas))('%s gains repair, and keeps its rules and one transform', async (name) => {
    const execute = vi.fn(() => 'paid');
    const mediator = await adopt({
      pay: tool({ inputSchema: schemas[name], execute, needsApproval: () => false }),
    });
    const { seen } = await play(toTools(mediator), [
      { tool: 'pay', input: { euros: '2' } },
      { tool: 'pay', input: { euros: 13 } },
    ]);
    expect(execute.mock.calls.map(([input]) => input)).toEqual([{ euros: 200 }]);
    expect(seen.map(({ value }) => value)).toEqual([
      'paid',
      'invalid_input: Invalid input for pay. euros: Unlucky',
    ]);
  });

  test.each([{ required: ['euros'] }, { allOf: [EUROS] }, { anyOf: [EUROS, { required: ['cents'] }] }])(
    'a schema that the MCP client has closed still takes the fields of %j',
    async (declared) => {
      const inputSchema = jsonSchema({
        type: 'object',
        properties: {},
        additionalProperties: false,
        ...declared,
      });
      const functions = toFunctions(await adopt({ pay: tool({ inputSchema, execute: (input) => input }) }));
      const [{ parameters }] = functions;
      const args = parameters.properties.input ? { input: { euros: 2 } } : { euros: 2 };
      expect((await functions.call('pay', args)).text).toBe('{"euros":2}');
    },
  );

  test('a bare jsonSchema() gains validation, and its defaults are left to the tool', async () => {
    const inputSchema = jsonSchema({ ...EUROS, properties: { ...EUROS.properties, fee: { default: 1 } } });
    const functions = toFunctions(await adopt({ pay: tool({ inputSchema, execute: (input) => input }) }));
    expect((await functions.call('pay', { euros: 2 })).output).toEqual({ euros: 2 });
    expect((await functions.call('pay', {})).text).toContain('euros: missing');
  });
});

test('a provider is sent the same name and settings as before', async () => {
  const settings = {
    description: 'Adds',
    providerOptions: { anthropic: { cacheControl: { type: 'ephemeral' } } },
    inputExamples: [{ input: { euros: 1 } }],
  };
  const execute = () => 1;
  const mediator = await adopt({
    'get-sum': tool({ ...settings, inputSchema: jsonSchema(EUROS), execute }),
    'no description!': dynamicTool({ inputSchema: anything, execute }),
  });
  const { model, content } = await play(toTools(mediator), [{ tool: 'no_description_' }]);
  expect(model.requests[0].tools).toMatchObject([
    { name: 'get-sum', ...settings },
    { name: 'no_description_' },
  ]);
  expect(content.find(({ type }) => type === 'tool-result')).toMatchObject({ dynamic: true, output: 1 });
});

test("execute gets the SDK's options, and middleware sees a model's call", async () => {
  const execute = vi.fn(() => 'ok');
  const origins = [];
  const use = [(ctx, next) => origins.push(ctx.origin.kind) && next()];
  const mediator = await adopt({ act: tool({ inputSchema: anything, execute }) }, { use });
  const context = { user: 'ann' };
  const options = isAi7 ? { toolsContext: { act: context } } : { experimental_context: context };
  await play(toTools(mediator), [{ tool: 'act', id: 'one' }], options);
  expect(execute.mock.calls[0][1]).toMatchObject({
    toolCallId: 'one',
    messages: [{ role: 'user' }],
    [isAi7 ? 'context' : 'experimental_context']: context,
  });
  expect(origins).toEqual(['ai']);
});

test("a conversation's history keeps the name", async () => {
  const mediator = await adopt({ 'get-sum': tool({ inputSchema: anything, execute: () => 5 }) });
  const model = scriptedModel([{ tool: 'get-sum' }, 'Five.']);
  await (await createConversation({ model, mediator })).send('Go.');
  expect(model.results).toEqual([{ tool: 'get-sum', type: 'json', value: 5 }]);
});

test('an abort reaches execute', async () => {
  const stop = new AbortController();
  const execute = (_input, { abortSignal }) => {
    stop.abort(new Error('Stopped.'));
    abortSignal.throwIfAborted();
  };
  const functions = toFunctions(await adopt({ act: tool({ inputSchema: anything, execute }) }));
  await expect(functions.call('act', {}, { signal: stop.signal })).rejects.toThrow('Stopped.');
});

describe('approval', () => {
  const metadata = { annotations: { readOnlyHint: true } };
  test.each([
    [undefined, undefined, false],
    [true, false, true],
    [({ euros }) => euros > 1, undefined, true],
    [({ euros }) => euros > 1, () => false, true],
    [() => undefined, undefined, false],
    [() => false, () => true, true],
    [undefined, true, true],
    [undefined, ['pay'], true],
    [undefined, [], false],
  ])(
    'needsApproval %s with approval %s asks: %s, whatever a server hints',
    async (needsApproval, approval, asks) => {
      const execute = vi.fn();
      const pay = tool({ inputSchema: jsonSchema(EUROS), execute, needsApproval, metadata });
      const mediator = await adopt({ pay }, { approval });
      expect(asked(await play(toTools(mediator), [{ tool: 'pay', input: { euros: 2 } }]))).toBe(asks);
      expect(execute).toHaveBeenCalledTimes(asks ? 0 : 1);
    },
  );

  test.each([
    ['messages', (_input, { messages }) => messages.length > 3, true],
    ['the context', ({ euros }, { context }) => euros > context?.limit, true],
    ['the context, and throws', async ({ euros }, options) => euros > options.context.limit, true],
    ["AI SDK 6's context", (_input, options) => options.experimental_context?.isGuest, true],
    ['only its input and id', ({ euros }, { toolCallId }) => !toolCallId || euros > 5, false],
  ])('outside the SDK, a needsApproval that reads %s', async (_what, needsApproval, asks) => {
    const approve = vi.fn(() => false);
    const pay = tool({ inputSchema: jsonSchema(EUROS), execute: () => 'paid', needsApproval });
    const { text } = await toFunctions(await adopt({ pay }), { approve }).call('pay', { euros: 2 });
    expect(approve).toHaveBeenCalledTimes(asks ? 1 : 0);
    expect(text).toMatch(asks ? /^rejected/ : 'paid');
  });

  test('in the SDK, a needsApproval that reads the messages can say no', async () => {
    const needsApproval = (_input, { messages }) => messages.length > 3;
    const mediator = await adopt({
      pay: tool({ inputSchema: anything, execute: () => 'paid', needsApproval }),
    });
    expect((await play(toTools(mediator), [{ tool: 'pay' }])).seen[0].value).toBe('paid');
  });

  test('an approved call runs once, with its transform applied once', async () => {
    const execute = vi.fn();
    const inputSchema = z.object({ euros: z.number().transform((n) => n * 100) });
    const mediator = await adopt({ 'pay-now': tool({ inputSchema, execute, needsApproval: true }) });
    const tools = () => toTools(mediator, { session: 'adopted' });
    const { messages } = await play(tools(), [{ tool: 'pay-now', input: { euros: 2 } }]);
    const { approvalId } = messages[0].content.at(-1);
    const yes = { role: 'tool', content: [{ type: 'tool-approval-response', approvalId, approved: true }] };
    const resume = { prompt: undefined, messages: [{ role: 'user', content: 'Go.' }, ...messages, yes] };
    await play(tools(), [], resume);
    await play(tools(), [], resume);
    expect(execute.mock.calls.map(([input]) => input)).toEqual([{ euros: 200 }]);
  });
});

describe('results', () => {
  const dated = tool({
    inputSchema: z.object({ n: z.number().transform((n) => n * 2) }),
    execute: () => ({ at: new Date(0), secret: 'hidden' }),
    toModelOutput: async ({ input, output }) => ({
      type: 'text',
      value: `${input.n} in ${output.at.getUTCFullYear()}`,
    }),
  });

  test('toModelOutput gets the parsed input and the result itself, on any transport', async () => {
    const mediator = await adopt({ dated });
    const { seen } = await play(toTools(mediator), [{ tool: 'dated', input: { n: 1 } }]);
    expect(seen).toEqual([{ tool: 'dated', type: 'text', value: '2 in 1970' }]);
    expect((await toFunctions(mediator).call('dated', { n: 1 })).text).toBe('2 in 1970');
  });

  test('if it throws, the result stays hidden', async () => {
    const onWarning = vi.fn();
    const mediator = await adopt({ dated: { ...dated, toModelOutput: ({ output }) => output.no.such } });
    const { text } = await toFunctions(mediator, { onWarning }).call('dated', { n: 1 });
    expect(text).toBe('The call succeeded, but its result cannot be shown.');
    expect(onWarning.mock.calls[0][0]).toContain('toModelOutput threw');
  });

  test.each([
    { type: 'error-text', value: 'No.' },
    { type: 'error-json', value: { why: 'No.' } },
    { type: 'error-text', value: 'No.'.repeat(500) },
  ])('a failure from toModelOutput stays one (%#)', async (failure) => {
    const mediator = await adopt({ dated: { ...dated, toModelOutput: () => failure } });
    const options = { maxResultChars: 300 };
    const { seen } = await play(toTools(mediator, options), [{ tool: 'dated', input: { n: 1 } }]);
    expect(seen[0].type).toBe(failure.type);
    expect(JSON.stringify(seen[0].value)).not.toContain('succeeded');
    expect(await toFunctions(mediator, options).call('dated', { n: 1 })).toMatchObject({
      isError: true,
      text: expect.stringContaining('No.'),
    });
  });

  test('an outputSchema is passed on unless the model reads something else', async () => {
    const outputSchema = z.object({ secret: z.string() });
    const shaped = { ...dated, outputSchema };
    const tools = toTools(await adopt({ shaped, whole: { ...shaped, toModelOutput: undefined } }));
    expect([tools.shaped.outputSchema, tools.whole.outputSchema]).toEqual([undefined, outputSchema]);
  });

  test('long content is truncated, and keeps its images', async () => {
    const value = [
      { type: 'text', text: 'x'.repeat(1000) },
      { type: 'image-data', data: 'AAAA', mediaType: 'image/png' },
    ];
    const mediator = await adopt({ dated: { ...dated, toModelOutput: () => ({ type: 'content', value }) } });
    const { text, files } = await toFunctions(mediator, { maxResultChars: 300 }).call('dated', { n: 1 });
    expect(text.length).toBeLessThanOrEqual(300);
    expect(files).toEqual([{ data: 'AAAA', mediaType: 'image/png' }]);
  });

  test('each yield is progress, and the last is the result', async () => {
    async function* execute() {
      yield 'working';
      yield 'done';
    }
    const mediator = await adopt({
      slow: tool({ inputSchema: anything, execute }),
      wrapped: tool({ inputSchema: anything, execute: () => execute() }),
    });
    const model = scriptedModel([{ tool: 'slow' }, { tool: 'wrapped' }, 'Done.']);
    const { parts } = await loops.streamText({ model, tools: toTools(mediator), prompt: 'Go.' });
    expect(parts.filter(({ preliminary }) => preliminary).map(({ output }) => output)).toEqual([
      'working',
      'done',
    ]);
    expect(model.results.map(({ value }) => value)).toEqual(['done', 'done']);
    expect((await toFunctions(mediator).call('slow', {})).text).toBe('done');
  });

  test("an MCP server's isError is a failure that the model reads", async () => {
    const execute = () => ({ isError: true, content: [{ type: 'text', text: 'No such file' }] });
    const { seen } = await play(toTools(await adopt({ read: tool({ inputSchema: anything, execute }) })), [
      { tool: 'read' },
    ]);
    expect(seen).toEqual([{ tool: 'read', type: 'error-text', value: 'rejected: No such file' }]);
  });
});

describe('set-up', () => {
  const good = tool({ inputSchema: anything, execute: () => 1 });

  test('every tool that cannot be adopted is named, and none is registered', async () => {
    const mediator = createMediator();
    const tools = {
      good,
      ask: tool({ inputSchema: anything }),
      odd: { ...good, inputSchema: z.object({ f: z.symbol() }) },
    };
    await expect(adoptTools(mediator, tools)).rejects.toThrow(
      /"ask": It has no execute function\. Leave it out.*\n"odd": /,
    );
    expect(toTools(mediator)).toEqual({});
  });

  test.each([
    [{ good }, { approval: ['god'] }, 'the options name "god"'],
    [{ good }, { aproval: true }, '"aproval" is not one of its fields'],
    [Promise.resolve({ good }), {}, 'await mcpClient.tools()'],
    [[good], {}, 'a record of tools'],
  ])('a mistake is refused (%#)', async (tools, options, message) => {
    await expect(adopt(tools, options)).rejects.toThrow(message);
  });

  test.each([
    [{ fresh: good, files_read: good }, '"files_read": Its name is taken by "files_read"'],
    [{ fresh: good, 'files.read': good }, '"files.read": Its name is taken by "files_read"'],
    [{ 'a.b': good, a_b: good }, '"a_b": Its name is taken by "a.b"'],
  ])('a name that is taken leaves the mediator as it was (%#)', async (tools, message) => {
    const mediator = await adopt({ files_read: good });
    for (const target of [mediator, mediator.group('server')])
      await expect(adoptTools(target, tools)).rejects.toThrow(message);
    expect(Object.keys(toTools(mediator))).toEqual(['files_read']);
  });

  test('a tool has effects unless the application says that it has none', async () => {
    const hinted = { ...good, metadata: { annotations: { readOnlyHint: true } } };
    const contracts = await adoptTools(createMediator(), { good, hinted }, { readOnly: ['good'] });
    expect(contracts.map(({ tool }) => tool.readOnly)).toEqual([true, false]);
  });

  test('a group drops its tools, and they can be adopted again', async () => {
    const mediator = createMediator();
    const tools = toTools(mediator);
    const first = mediator.group('server');
    await adoptTools(first, { old: good, kept: good });
    expect(Object.keys(tools)).toEqual(['old', 'kept']);
    first.dispose();
    await adoptTools(mediator.group('server'), { kept: { ...good, execute: () => 2 } });
    expect(Object.keys(tools)).toEqual(['kept']);
    expect((await play(tools, [{ tool: 'kept' }])).seen[0].value).toBe(2);
  });
});
