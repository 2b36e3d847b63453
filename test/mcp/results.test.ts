import { createMediator, defineRequest, defineStream, MediatorError } from 'tool-mediator';
import { fromJsonSchema } from 'tool-mediator/schema';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import * as z3 from 'zod/v3';
import { CLIENTS, connect, textOf } from './support.js';

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree);
  },
});
const tree = { name: 'a', children: [{ name: 'b', children: [] }] };
const wrapped = (result) => ({ result });
const Shape = z.discriminatedUnion('is', [
  z.object({ is: z.literal('dot') }),
  z.object({ is: z.literal('box') }),
]);

/** An output schema, what the handler returns, and the structured content for it. */
const CASES = {
  text: [z.string(), 'hi', wrapped('hi')],
  zero: [z.number(), 0, wrapped(0)],
  list: [z.array(z.int()), [1], wrapped([1])],
  nullable: [z.object({ a: z.int() }).nullable(), null, wrapped(null)],
  union: [Shape, { is: 'box' }, wrapped({ is: 'box' })],
  record: [z.record(z.string(), z.int()), { a: 1 }, { a: 1 }],
  tuple: [z.tuple([z.string(), z.int()]), ['a', 1], wrapped(['a', 1])],
  recursive: [Tree, tree, tree],
  recursiveList: [z.array(Tree), [tree], wrapped([tree])],
  natives: [
    z.object({ at: z.date(), big: z.bigint(), set: z.set(z.int()), map: z.map(z.string(), z.int()) }),
    { at: new Date(0), big: 5n, set: new Set([1]), map: new Map([['a', 1]]) },
    { at: '1970-01-01T00:00:00.000Z', big: '5', set: [1], map: { a: 1 } },
  ],
  price: [z.number().multipleOf(0.01), 19.99, wrapped(19.99)],
  accentedUrl: [z.url(), 'https://example.com/é', wrapped('https://example.com/é')],
  localTime: [z.iso.time(), '09:30', wrapped('09:30')],
  anyCase: [z.string().regex(/^[a-z]+$/i), 'AB', wrapped('AB')],
  transformed: [z.string().transform((text) => text.length), 'abc', wrapped(3)],
  oddKeys: [
    z.object({ 'a b': z.int(), minimum: z.int() }),
    { 'a b': 1, minimum: 2 },
    { 'a b': 1, minimum: 2 },
  ],
  zod3: [z3.object({ at: z3.date() }), { at: new Date(0) }, { at: '1970-01-01T00:00:00.000Z' }],
  jsonSchema: [fromJsonSchema({ properties: { a: { type: 'integer' } } }), { a: 1, hash: 'x' }, { a: 1 }],
  missing: [z.object({ a: z.int() }).optional(), undefined, { _text: 'null' }],
  missingField: [z.object({ a: z.any() }), { a: undefined }, expect.any(Object)],
  nothing: [z.void(), undefined, undefined],
};

describe.each(CLIENTS)('results for the %s client', (kind) => {
  const way = { kind, over: 'connection' };
  const callOne = async (definition, handler, options) => {
    const contract = defineRequest({ name: 'Get', description: 'Gets', ...definition });
    const { call, list } = await connect(
      way,
      createMediator().handle(contract, handler, options?.handle),
      options?.serve,
    );
    return { result: await call('Get', {}), tool: (await list())[0] };
  };

  it.each(Object.keys(CASES))('pass its validation: %s', async (name) => {
    const [output, value, expected] = CASES[name];
    const { result } = await callOne({ output }, () => value);
    expect(result.isError).toBeFalsy();
    expect(result.structuredContent).toEqual(expected);
  });

  it('keep constraints as words in the output schema', async () => {
    const { tool } = await callOne({ output: z.object({ at: z.date().describe('When') }) }, () => ({
      at: new Date(),
    }));
    expect(tool.outputSchema.properties.at).toEqual({
      type: 'string',
      description: 'When (in date-time format)',
    });
    expect(tool.outputSchema.anyOf).toEqual([{ required: ['at'] }, { required: ['_text'] }]);
  });

  it("cap the model's text and keep the structured content whole", async () => {
    const rows = Array.from({ length: 20_000 }, (_, id) => ({ id }));
    const { result } = await callOne({ output: z.array(z.object({ id: z.int() })) }, () => rows);
    expect(textOf(result).length).toBeLessThanOrEqual(32_000);
    expect(textOf(result)).toContain('The call succeeded');
    expect(result.structuredContent).toEqual(wrapped(rows));
  });

  it('give the capped text as structured content past its own limit', async () => {
    const serve = { maxResultChars: 300, maxStructuredChars: 1000 };
    const { result } = await callOne(
      { output: z.object({ a: z.string() }) },
      () => ({ a: 'x'.repeat(2000) }),
      { serve },
    );
    expect(result.structuredContent).toEqual({ _text: textOf(result) });
    expect(textOf(result)).toContain('is cut to 300');
  });

  it('stay a success when middleware answers with another shape', async () => {
    const handle = { use: [async () => ({ a: 'later' })] };
    const { result } = await callOne({ output: z.strictObject({ a: z.int() }) }, () => ({ a: 1 }), {
      handle,
    });
    expect(result.structuredContent).toEqual({ _text: '{"a":"later"}' });
  });

  it('hold nothing that toModel leaves out', async () => {
    const definition = {
      output: z.object({ name: z.string(), pin: z.string() }),
      tool: { toModel: ({ name }) => name },
    };
    const { result, tool } = await callOne(definition, () => ({ name: 'Ann', pin: 'FAKE' }));
    expect(textOf(result)).toBe('Ann');
    expect(JSON.stringify([result, tool])).not.toMatch(/FAKE|pin/);
  });

  it('leave it out of progress too', async () => {
    const Pins = defineStream({
      name: 'Pins',
      description: 'Lists',
      tool: { toModel: (pins) => pins.length },
    });
    const progress = [];
    const mediator = createMediator().handle(Pins, async function* () {
      yield 'FAKE';
      await vi.waitUntil(() => progress.length > 0, { timeout: 20_000 });
    });
    const { call } = await connect(way, mediator);
    expect(textOf(await call('Pins', {}, { onprogress: (each) => progress.push(each) }))).toBe('1');
    expect(progress).toEqual([{ progress: 1 }]);
  });

  it('carry files as content, and survive a broken one', async () => {
    const files = () => [
      { data: 'AAAA', mediaType: 'image/png' },
      { data: 'BBBB', mediaType: 'audio/wav' },
      { data: 'CCCC', mediaType: 'application/pdf', filename: 'a b.pdf' },
      { data: 'not base64!', mediaType: 'image/png' },
    ];
    const { result } = await callOne({ tool: { files } }, () => ({ picture: 'AAAA' }));
    expect(result.content).toEqual([
      { type: 'text', text: '{"picture":"[attached]"}' },
      { type: 'image', data: 'AAAA', mimeType: 'image/png' },
      { type: 'audio', data: 'BBBB', mimeType: 'audio/wav' },
      {
        type: 'resource',
        resource: { uri: 'attachment:a%20b.pdf', mimeType: 'application/pdf', blob: 'CCCC' },
      },
      { type: 'text', text: expect.stringContaining('a file is left out') },
    ]);
  });

  it('cover an empty stream, a long one and one that fails', async () => {
    const Count = defineStream({ name: 'Count', description: 'Counts', input: z.int(), output: z.int() });
    const mediator = createMediator().handle(Count, function* (to) {
      for (let n = 0; n < Math.abs(to); n++) yield n;
      if (to < 0) throw new MediatorError('unavailable', 'Gone.');
    });
    const { call } = await connect(way, mediator);
    expect((await call('Count', { input: 0 })).structuredContent).toEqual(wrapped([]));
    expect((await call('Count', { input: 5000 })).structuredContent.result).toHaveLength(5000);
    expect(await call('Count', { input: -2 })).toMatchObject({
      isError: true,
      content: [{ text: 'unavailable: Gone.' }],
    });
  });
});
