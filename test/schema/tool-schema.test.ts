import { defineCommand } from 'tool-mediator';
import { dialects, toolSchema } from 'tool-mediator/schema';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod/v3';
import { send } from '../ai/support.js';
import { DIALECTS, problemWith, validatorFor } from './dialect-checks.js';
import { asModelSends } from './support.js';

const o = z.object;
const schemaOf = (input, dialect) =>
  toolSchema(defineCommand({ name: 'Act', description: 'Acts', input }), dialect);
const fieldOf = (field, dialect) => schemaOf(o({ field }), dialect).properties.field;

describe('the three Zods give one schema', () => {
  const classic = (zod, formats) =>
    zod.object({
      id: formats.uuid.describe('The order'),
      link: formats.url.optional(),
      state: zod.enum(['open', 'done']).default('open'),
      lines: zod.array(zod.object({ count: zod.number().int().min(1) })).max(9),
      due: zod.date().describe('When'),
    });
  const inputs = {
    zod: classic(z, { uuid: z.uuid(), url: z.url() }),
    'zod/v3': classic(z3, { uuid: z3.string().uuid(), url: z3.string().url() }),
    'zod/mini': mini.object({
      id: mini.uuid().check(mini.describe('The order')),
      link: mini.optional(mini.url()),
      state: mini._default(mini.enum(['open', 'done']), 'open'),
      lines: mini.array(mini.object({ count: mini.int().check(mini.minimum(1)) })).check(mini.maxLength(9)),
      due: mini.date().check(mini.describe('When')),
    }),
  };
  const id = '3b241101-e2bb-4255-8caf-4136c566a962';

  test.each(Object.entries(inputs))('%s', async (_name, input) => {
    expect(schemaOf(input)).toEqual({
      type: 'object',
      properties: {
        id: { type: 'string', format: 'uuid', description: 'The order' },
        link: { type: 'string', format: 'uri' },
        state: { type: 'string', enum: ['open', 'done'], default: 'open' },
        lines: {
          type: 'array',
          maxItems: 9,
          items: {
            type: 'object',
            properties: { count: { type: 'integer', minimum: 1 } },
            required: ['count'],
            additionalProperties: false,
          },
        },
        due: { type: 'string', format: 'date-time', description: 'When' },
      },
      required: ['id', 'lines', 'due'],
      additionalProperties: false,
    });
    const due = '2027-03-01T09:00:00Z';
    const { got } = await send(input, { id, lines: [{ count: '2' }], due });
    expect(got).toEqual([{ id, state: 'open', lines: [{ count: 2 }], due: new Date(due) }]);
    const { told } = await send(input, { id: 'x', lines: [{ count: 0 }], due });
    expect(told).toMatch(/id: .*uuid.*; lines\[0\]\.count: .*1/i);
  });
});

const Tree = o({
  name: z.string(),
  get children() {
    return z.array(Tree).optional();
  },
});
const Tree3 = z3.lazy(() => z3.object({ name: z3.string(), children: z3.array(Tree3).optional() }));
const Address = o({ city: z.string() }).meta({ id: 'Address' });
const Address3 = z3.object({ city: z3.string() });
const Change = z.discriminatedUnion('op', [
  o({ op: z.literal('add'), n: z.number() }),
  o({ op: z.literal('reset') }),
]);
const tree = { name: 'a', children: [{ name: 'b', children: [{ name: 'c' }] }] };
const due = new Date('2027-03-01T09:00:00Z');
const fromText = z.codec(z.iso.datetime(), z.date(), {
  decode: (text) => new Date(text),
  encode: (date) => date.toJSON(),
});

/** Name, schema, a valid input, and what the handler gets when that is not the input itself. */
const KINDS = [
  ['optional', o({ q: z.string(), max: z.number().optional() }), { q: 'a' }],
  ['an empty optional string', o({ note: z.string().optional() }), { note: '' }],
  ['default', o({ page: z.int().default(1) }), {}, { page: 1 }],
  ['nullable', o({ owner: z.string().nullable() }), { owner: null }],
  ['nullish, cleared', o({ owner: z.string().nullish() }), { owner: null }],
  ['nullish, left out', o({ owner: z.string().nullish() }), {}],
  ['record', o({ stock: z.record(z.string(), z.number()) }), { stock: { pen: 2 } }],
  ['record at the root', z.record(z.string(), z.number()), { pen: 2 }],
  ['record by enum', o({ at: z.record(z.enum(['x', 'y']), z.int()) }), { at: { x: 1, y: 2 } }],
  ['partial record', o({ at: z.partialRecord(z.enum(['x', 'y']), z.int()) }), { at: { y: 2 } }],
  ['record by number', o({ at: z.record(z.number(), z.string()) }), { at: { 1: 'a' } }],
  ['open object', z.looseObject({ a: z.int() }), { a: 1, b: [2] }],
  ['catchall', o({ a: z.int() }).catchall(z.date()), { a: 1, b: due }],
  ['unknown', o({ data: z.unknown() }), { data: { any: [1, null] } }],
  ['json', o({ data: z.json() }), { data: { any: [1, null, { deep: 'x' }] } }],
  ['tuple', o({ at: z.tuple([z.string(), z.int()]) }), { at: ['a', 1] }],
  ['tuple with a rest', o({ at: z.tuple([z.string()], z.int()) }), { at: ['a', 1, 2] }],
  ['nested union', o({ change: Change }), { change: { op: 'reset' } }],
  ['root union', Change, { op: 'add', n: 1 }],
  ['root array', z.array(z.int()), [1]],
  ['root string', z.string(), 'a'],
  ['optional root', o({ a: z.int().optional() }).optional(), { a: 1 }],
  ['intersection', o({ a: z.int() }).and(o({ b: z.string() })), { a: 1, b: 'x' }],
  ['intersection with a union', o({ id: z.int() }).and(Change), { id: 1, op: 'reset' }],
  ['recursion', Tree, tree],
  ['nested recursion', o({ tree: Tree.describe('A tree') }), { tree }],
  ['reuse', o({ from: Address, to: Address.optional() }), { from: { city: 'Oslo' } }],
  ['an id on the root', Address, { city: 'Oslo' }],
  [
    'literals',
    o({ n: z.int().positive(), tier: z.literal([1, 2]), on: z.literal(true) }),
    { n: 1, tier: 2, on: true },
  ],
  ['mixed literals', o({ v: z.literal(['a', 1, null]) }), { v: null }],
  ['bigint literal', o({ v: z.literal(5n) }), { v: 5n }],
  [
    'formats',
    o({ link: z.url(), host: z.hostname(), wait: z.iso.duration() }),
    { link: 'https://example.com', host: 'a.b', wait: 'P1D' },
  ],
  ['lookaround', o({ slug: z.string().regex(/^(?!tmp).+/) }), { slug: 'a' }],
  ['template', o({ size: z.templateLiteral([z.int(), 'px']) }), { size: '3px' }],
  [
    'transform',
    o({ tags: z.string().transform((text) => text.split(',')) }),
    { tags: 'a,b' },
    { tags: ['a', 'b'] },
  ],
  ['a transform runs once', o({ price: z.number().transform((n) => n * 100) }), { price: 2 }, { price: 200 }],
  ['root transform', o({ a: z.int() }).transform(({ a }) => a + 1), { a: 1 }, 2],
  ['preprocess', o({ n: z.preprocess((value) => value, z.int()) }), { n: 1 }],
  ['codec', o({ at: fromText }), { at: due.toJSON() }, { at: due }],
  [
    'brand and readonly',
    o({ id: z.string().brand('Id'), all: z.array(z.int()).readonly() }),
    { id: 'a', all: [] },
  ],
  ['Date and bigint', o({ due: z.date(), id: z.bigint() }), { due, id: 9007199254740993n }],
  [
    'coerced Date with a default',
    o({ due: z.coerce.date().default(due), id: z.bigint().default(1n) }),
    {},
    { due, id: 1n },
  ],
  ['Date in a union', o({ due: z.array(z.date().nullable()) }), { due: [due, null] }],
  ['Set', o({ days: z.set(z.date()) }), { days: new Set([due]) }],
  ['Map by text', o({ stock: z.map(z.string(), z.bigint()) }), { stock: new Map([['pen', 2n]]) }],
  ['Map by number', o({ names: z.map(z.int(), z.string()) }), { names: new Map([[1, 'a']]) }],
  [
    'odd keys',
    o({ 'x-id': z.int(), 'a b': o({ $ref: z.int(), 名前: z.string() }) }),
    { 'x-id': 1, 'a b': { $ref: 2, 名前: 'a' } },
  ],
  ['an empty object', o({}), {}],
  ['void', z.void(), undefined],
  ['no input', undefined, undefined],
  ['Zod 3 recursion', Tree3, tree],
  [
    'Zod 3 reuse',
    z3.object({ from: Address3, to: Address3.nullish() }),
    { from: { city: 'a' }, to: { city: 'b' } },
  ],
  [
    'Zod 3 natives',
    z3.object({
      id: z3.bigint(),
      on: z3.set(z3.date()),
      by: z3.map(z3.string(), z3.number()),
      at: z3.tuple([z3.number()]),
    }),
    { id: 1n, on: new Set([due]), by: new Map([['a', 1]]), at: [1] },
  ],
  [
    'Zod 3 effects',
    z3
      .object({
        n: z3.number().transform((n) => n * 100),
        r: z3.record(z3.number()),
        d: z3.date().default(due),
      })
      .refine(async () => true),
    { n: 2, r: { a: 1 } },
    { n: 200, r: { a: 1 }, d: due },
  ],
];

describe.each(DIALECTS)('%s', (dialect) => {
  test.each(KINDS)('%s is accepted, and arrives', async (_name, input, value, wanted = value) => {
    const sent = asModelSends(input, value, dialect);
    const { got, told, tool } = await send(input, sent, { dialect, repair: false });
    const { name, inputSchema: schema, strict } = tool;
    expect(problemWith({ name, schema, strict }, dialect)).toBeUndefined();
    expect(validatorFor(schema)(sent)).toBe(true);
    expect([told, got]).toStrictEqual(['ok', [wanted]]);
  });

  test('a rule is enforced whether or not it could be sent', async () => {
    const input = o({ slug: z.string().regex(/^(?!tmp).+/), n: z.int().positive(), link: z.url() });
    const { told } = await send(input, { slug: 'tmp', n: 0, link: 'x' }, { dialect });
    expect(told).toMatch(/slug: .*; n: .*; link: /);
  });

  test('sends no noise', () => {
    const input = o({ id: z.uuid(), n: z.int(), at: z.iso.datetime(), on: z.iso.date(), to: z.email() });
    expect(JSON.stringify(schemaOf(input, dialect))).not.toMatch(
      /\$schema|9007199254740991|pattern|matching/,
    );
  });
});

describe('what each dialect writes', () => {
  test('openai-strict: an optional field is required and nullable, and null leaves it out', async () => {
    const input = o({ q: z.string(), max: z.number().optional() });
    expect(schemaOf(input, 'openai-strict')).toMatchObject({
      properties: { max: { anyOf: [{ type: 'number' }, { type: 'null' }] } },
      required: ['q', 'max'],
    });
    const { got, history } = await send(
      input,
      { q: 'a', max: null },
      { dialect: 'openai-strict', repair: false },
    );
    expect([got, history]).toStrictEqual([[{ q: 'a' }], { q: 'a' }]);
  });

  test('a strict record is a list of pairs, and an object is taken too', async () => {
    const input = o({ stock: z.record(z.string(), z.number()) });
    for (const stock of [[{ key: 'pen', value: 2 }], { pen: 2 }]) {
      const { got, tool } = await send(input, { stock }, { dialect: 'anthropic-strict' });
      expect([got, tool.strict]).toEqual([[{ stock: { pen: 2 } }], true]);
    }
    const twice = [1, 2].map((value) => ({ key: 'pen', value }));
    expect((await send(input, { stock: twice }, { dialect: 'openai-strict' })).told).toMatch(
      /stock: .*no key twice/,
    );
  });

  test.each([
    ['openai-strict', z.url(), { type: 'string', description: '(in uri format)' }],
    [
      'portable',
      z
        .string()
        .regex(/^(?!tmp)/)
        .describe('A slug'),
      { type: 'string', description: 'A slug (matching /^(?!tmp)/)' },
    ],
    [
      'anthropic-strict',
      z.int().min(1).default(3),
      { type: 'integer', description: '(at least 1; default: 3)' },
    ],
    [
      'gemini',
      z.date().min(due),
      { type: 'string', format: 'date-time', description: '(at least 2027-03-01T09:00:00.000Z)' },
    ],
    [
      'portable',
      z.bigint().positive().max(9n),
      { type: 'string', pattern: '^-?\\d+$', description: '(more than 0; at most 9)' },
    ],
    [
      'portable',
      z.set(z.int()).min(2),
      { type: 'array', items: { type: 'integer' }, description: '(no duplicates; at least 2 items)' },
    ],
    [
      'portable',
      z.iso.datetime({ local: true }),
      { type: 'string', pattern: expect.stringMatching(/^.{20,60}$/) },
    ],
    ['gemini', z.int().positive(), { type: 'integer', minimum: 1 }],
    ['gemini', z.literal([1, 2]), { type: 'integer', description: '(allowed: 1, 2)' }],
    [
      'portable',
      z.string().meta({ title: 'City', examples: ['Oslo'] }),
      { type: 'string', title: 'City', examples: ['Oslo'] },
    ],
    ['portable', z.uuid().default(() => crypto.randomUUID()), { type: 'string', format: 'uuid' }],
  ])('%s: %#', (dialect, field, written) => {
    expect(fieldOf(field, dialect)).toEqual(written);
  });

  test('a user can change a rule', () => {
    const open = { ...dialects.portable, name: 'open', closesObjects: false };
    expect(JSON.stringify(schemaOf(o({ to: o({ city: z.string() }) }), open))).not.toContain(
      'additionalProperties',
    );
  });

  test('changing the returned schema changes no tool', () => {
    const contract = defineCommand({ name: 'Act', input: o({ a: z.int() }) });
    toolSchema(contract).properties.a.type = 'string';
    expect(toolSchema(contract).properties.a.type).toBe('integer');
  });
});

describe('warnings', () => {
  const deep = Array.from({ length: 11 }).reduce((inner) => o({ inner }), z.int());
  test.each([
    ['anthropic-strict', Tree, /^Act: is sent non-strict, because children is recursive/],
    ['openai-strict', o({ data: z.unknown() }), /^Act: is sent non-strict, because data takes any value/],
    ['openai-strict', deep, /^Act: is sent non-strict.*depth \(11\).*10/],
    ['portable', o({ ids: z.string().or(z.array(z.string())) }), /^Act: ids takes a string or an array/],
  ])('%s: %#', async (dialect, input, warning) => {
    const onWarning = vi.fn();
    const { tool } = await send(input, {}, { dialect, onWarning });
    expect(tool.strict).toBe(false);
    expect(onWarning.mock.calls).toEqual([[expect.stringMatching(warning)]]);
  });
});

describe('set-up mistakes name the contract, the field and the fix', () => {
  test.each([
    [
      o({ to: o({ file: z.instanceof(Blob) }) }),
      /^Act cannot be a tool: to\.file is of type "custom".*z\.codec/,
    ],
    [o({ all: z.set(z.symbol()) }), /^Act cannot be a tool: all is of type "symbol"/],
    [z3.object({ run: z3.function() }), /^Act cannot be a tool: run is of type/],
    [o({ 'a.b': z.int(), a_b: z.int() }), /^Act cannot be a tool: the fields "a.b" and "a_b" .* Rename one/],
  ])('%#', (input, message) => {
    expect(() => schemaOf(input)).toThrow(message);
  });

  test('a schema that would grow without end when written out is written shallower', () => {
    const wide = Array.from({ length: 30 }).reduce(
      (inner, _, id) => o({ a: inner, b: inner }).meta({ id: `level${id}` }),
      z.int(),
    );
    expect(JSON.stringify(schemaOf(wide)).length).toBeLessThan(2_000_000);
  });
});

test.each([
  z.object({ order: z.object({ n: z3.number() }) }),
  z.object({ order: z.array(z.object({ n: z.optional(z3.number()) })) }),
  z3.object({ order: z3.object({ n: z.number() }) }),
])('a schema that mixes versions of Zod names the field: %#', (input) => {
  expect(() => toolSchema(defineCommand({ name: 'Act', input }))).toThrow(
    'Act cannot be a tool: order.n mixes zod/v3 with Zod 4',
  );
});
