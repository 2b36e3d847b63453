import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import {
  createMediator,
  defineCommand,
  defineMiddleware,
  defineRequest,
  defineStream,
  MediatorError,
  repairsKey,
} from 'tool-mediator';
import { toFunctions } from 'tool-mediator/functions';
import { expect, test } from 'vitest';
import { z } from 'zod';

const Find = defineRequest({
  name: 'Find',
  description: 'Finds an order',
  input: z.object({ id: z.int(), since: z.date().optional(), ref: z.string().optional() }),
  output: z.object({ status: z.string(), cost: z.number() }),
  tool: { toModel: ({ status }) => ({ status }) },
});
const Refund = defineCommand({ name: 'Refund', description: 'Refunds', approval: true });
const Count = defineStream({ name: 'Count', description: 'Counts' });

function shop(options) {
  const calls = [];
  const observed = [];
  const observe = (ctx, next) => next().catch((error) => Promise.reject(observed.push(ctx.input) && error));
  const mediator = createMediator()
    .onError(() => {})
    .use(defineMiddleware({ name: 'observe', stage: 'observe', run: observe }))
    .handle(Find, async (input, ctx) => {
      calls.push({ input, origin: ctx.origin, repairs: ctx.get(repairsKey)?.map(({ kind }) => kind) });
      if (input.id === 0) throw new Error('password=hunter2');
      if (input.id === 1) throw new MediatorError('not_found', 'There is no order 1.');
      if (input.id === 2) await sleep(60_000, undefined, { signal: ctx.signal });
      return { status: 'sent', cost: 3 };
    })
    .handle(Refund, () => sleep(10).then(() => calls.push('refund')))
    .handle(Count, () => [1, 2]);
  return { mediator, calls, observed, functions: toFunctions(mediator, options) };
}

test('a function describes itself, and runs through the pipeline', async () => {
  const { functions, calls } = shop({ session: 'chat' });
  expect(functions.map(({ name }) => name)).toEqual(['Find', 'Refund', 'Count']);
  const [{ call, ...find }] = functions;
  expect(find).toMatchObject({
    description: 'Finds an order',
    strict: false,
    parameters: { type: 'object' },
  });
  expect(await call({ id: 7 }, { id: 'call_1' })).toEqual({
    text: '{"status":"sent"}',
    isError: false,
    output: { status: 'sent', cost: 3 },
  });
  const origin = { kind: 'ai', via: 'function', toolName: 'Find', toolCallId: 'call_1', session: 'chat' };
  expect(calls).toEqual([{ input: { id: 7 }, origin }]);
  expect(await functions.call('Count', '')).toEqual({ text: '[1,2]', isError: false, output: [1, 2] });
});

test('it takes the dates and nulls that a strict schema asks for', async () => {
  const { functions, calls } = shop({ dialect: 'openai-strict' });
  expect(functions[0]).toMatchObject({ strict: true, parameters: { required: ['id', 'since', 'ref'] } });
  await functions[0].call('{"id":7,"since":"2027-03-01T00:00:00Z","ref":null}');
  expect(calls[0].input).toEqual({ id: 7, since: new Date('2027-03-01') });
});

test('a name and argument text are repaired, unless repair is off', async () => {
  const { functions, calls } = shop();
  await functions.call('functions.find', '{"id":"7",}');
  expect(calls).toMatchObject([{ input: { id: 7 }, repairs: ['name', 'syntax', 'number'] }]);
  const off = shop({ repair: false }).functions;
  expect((await off.call('find', '{"id":7}')).text).toMatch(/^not_found/);
  expect((await off.call('Find', '{"id":7,}')).text).toMatch(/^invalid_input/);
});

test('no digit of a large number is lost', async () => {
  const { functions, calls } = shop();
  await functions.call('Find', '{"id":7,"ref":1234567890123456789}');
  expect((await functions.call('Find', '{"id":1234567890123456789}')).isError).toBe(true);
  expect(calls.map(({ input }) => input)).toEqual([{ id: 7, ref: '1234567890123456789' }]);
});

test.each([
  ['Find', '{"id":1}', 'not_found: There is no order 1.'],
  ['Find', '{"id":0}', /^internal: (?!.*hunter2)/],
  ['Find', '{}', /^invalid_input: .*id: missing/],
  ['Find', '{"id":7', /^invalid_input: .*not valid JSON/],
  ['Refund', '{}', /^approval_required/],
])('%s with %s is a failure that the model and middleware both see', async (name, text, told) => {
  const { functions, observed, calls } = shop();
  const result = await functions.call(name, text);
  expect(result).toEqual({ isError: true, text: expect.stringMatching(told), output: undefined });
  expect(observed).toHaveLength(1);
  expect(calls).not.toContain('refund');
});

test('a tool that is not offered cannot be called by any spelling', async () => {
  const { functions, calls } = shop({ contracts: [Count], approve: () => true });
  for (const name of ['Refund', 'functions.Refund', 'constructor']) {
    const { text } = await functions.call(name, {});
    expect(text).toBe(`not_found: There is no tool "${name}". The tools are: Count`);
  }
  expect(calls).toEqual([]);
});

test.each([
  [true, ['refund']],
  [false, []],
  ['yes', []],
])('an answer of %j to approve runs %j', async (answer, ran) => {
  const { functions, calls } = shop({ approve: () => answer });
  await functions.call('Refund', {});
  expect(calls).toEqual(ran);
});

test('maxCalls counts across functions, and sequential keeps their order', async () => {
  const { functions, calls } = shop({ maxCalls: 2, sequential: true, approve: () => true });
  const results = await Promise.all([
    functions.call('Refund', {}),
    functions.call('Find', { id: 7 }),
    functions.call('Refund', {}),
  ]);
  expect(calls).toMatchObject(['refund', { input: { id: 7 } }]);
  expect(results[2].text).toMatch(/^rate_limited/);
});

test('an abort rejects with its reason', async () => {
  const stop = new AbortController();
  const running = shop().functions.call('Find', { id: 2 }, { signal: stop.signal });
  stop.abort(new Error('Stopped.'));
  await expect(running).rejects.toThrow('Stopped.');
});

test('nothing else rejects, whatever is sent', async () => {
  const { functions } = shop();
  const args = fc.oneof(fc.anything({ withBigInt: true, withMap: true }), fc.json(), fc.string());
  await fc.assert(
    fc.asyncProperty(fc.constantFrom('Find', 'find', 'count', '', undefined), args, async (name, sent) => {
      expect((await functions.call(name, sent)).text).toBeTypeOf('string');
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('a framework may change its copy of a schema, and an unknown option throws', () => {
  const { mediator, functions } = shop();
  functions[0].parameters.properties.id.type = 'string';
  expect(toFunctions(mediator)[0].parameters.properties.id.type).toBe('integer');
  expect(() => toFunctions(mediator, { search: true })).toThrow('"search" is not one of its fields');
});
