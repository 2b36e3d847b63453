import { defineCommand } from 'tool-mediator';
import { fromJsonSchema, toolSchema } from 'tool-mediator/schema';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { answer, send } from '../ai/support.js';
import { DIALECTS, problemWith, validatorFor } from './dialect-checks.js';

const int = { type: 'integer' };
const text = { type: 'string' };
const object = (properties, more) => ({ type: 'object', properties, ...more });

const SCHEMAS = [
  { type: ['string', 'null'], minLength: 2 },
  { minimum: 2, maxLength: 1 },
  { enum: [1, 'a', null, [1]] },
  { const: { a: 1 } },
  { type: 'array', prefixItems: [int], items: text, minItems: 1 },
  { type: 'array', uniqueItems: true, contains: int },
  { oneOf: [int, { type: 'number', minimum: 2 }] },
  { not: text },
  { allOf: [object({ a: int }, { required: ['a'] }), object({ b: text })] },
  object({ a: int }, { additionalProperties: false }),
  object({}, { additionalProperties: int, propertyNames: { pattern: '^a' }, minProperties: 1 }),
  object({}, { patternProperties: { '^a': int }, additionalProperties: false }),
  object({ a: int, b: text }, { dependentRequired: { a: ['b'] } }),
  JSON.parse('{"type":"object","if":{"required":["a"]},"then":{"required":["b"]}}'),
  { anyOf: [{ required: ['a'] }, { required: ['b'] }], ...object({ a: int, b: text }) },
];
const VALUES = [
  null,
  true,
  1,
  2,
  2.5,
  'a',
  'ab',
  [],
  [1],
  [1, 1],
  [1, 'a'],
  ['a'],
  {},
  { a: 1 },
  { a: 'x' },
  { b: 'x' },
  { a: 1, b: 'x' },
];

test.each(SCHEMAS)('agrees with Ajv, and is a tool in every dialect: %j', async (schema) => {
  const [ours, theirs] = [fromJsonSchema(schema), validatorFor(schema)];
  expect(VALUES.filter((value) => ours.safeParse(value).success)).toEqual(
    VALUES.filter((value) => theirs(value)),
  );
  for (const dialect of DIALECTS) {
    const { name, inputSchema, strict } = (
      await send(fromJsonSchema(object({ field: schema })), {}, { dialect })
    ).tool;
    expect(problemWith({ name, schema: inputSchema, strict }, dialect)).toBeUndefined();
  }
});

test.each([
  object({ a: { $ref: '#/$defs/n' } }, { $defs: { n: int } }),
  object({ a: { $ref: '#/definitions/n' } }, { definitions: { n: int } }),
  object({ b: { anyOf: [int] }, a: { $ref: '#/properties/b/anyOf/0' } }),
  object({ 'x/y z': int, a: { $ref: '#/properties/x~1y%20z' } }),
  object({ a: { $ref: '#n' } }, { $defs: { any: { $anchor: 'n', ...int } } }),
])('follows any local reference: %#', async (schema) => {
  expect((await send(fromJsonSchema(schema), { a: '1' })).got).toEqual([{ a: 1 }]);
});

test('follows a $ref to the root', async () => {
  const input = fromJsonSchema(object({ n: int, next: { $ref: '#' } }));
  expect((await send(input, { next: { next: { n: '1' } } })).got).toEqual([{ next: { next: { n: 1 } } }]);
});

test.each([
  [{ $ref: 'https://example.com/a.json' }, 'is not local'],
  [object({ a: { $ref: '#/$defs/none' } }), 'points at nothing'],
  [{ $ref: '#' }, 'leads only back to itself'],
  [{ type: 'dict' }, '"dict" is not a JSON Schema type'],
  [{ type: 'string', pattern: '(' }, 'Invalid regular expression'],
  ['{"type":"object"}', 'stands where a schema object should'],
])('a broken schema throws at once: %#', (schema, words) => {
  expect(() => fromJsonSchema(schema)).toThrow(new RegExp(`^fromJsonSchema: .*${words}`));
});

test('fills a default, unless it breaks its own type', async () => {
  const schema = object({
    a: { ...int, default: 1 },
    b: { ...int, default: 'none' },
    c: { ...text, default: null },
  });
  const { got, tool } = await send(fromJsonSchema(schema), {});
  expect(got).toStrictEqual([{ a: 1 }]);
  expect(tool.inputSchema.properties).toEqual({ a: { ...int, default: 1 }, b: int, c: text });
  expect(fromJsonSchema(schema, { defaults: false }).parse({})).toEqual({});
});

test('an object that is silent on other keys is closed to a model, and open to code', async () => {
  const silent = fromJsonSchema(object({ a: int }));
  expect((await send(silent, { a: 1, b: 2 })).told).toContain('b: unknown field');
  expect(silent.parse({ a: 1, b: 2 })).toEqual({ a: 1, b: 2 });
  for (const open of [object({ a: int }, { additionalProperties: true }), { type: 'object' }, {}]) {
    expect((await send(fromJsonSchema(open), { a: 1, b: 2 })).got).toEqual([{ a: 1, b: 2 }]);
  }
});

test('undeclared fields of a result never reach the model', async () => {
  const output = fromJsonSchema(object({ all: { type: 'array', items: object({ id: int }) } }));
  expect((await answer({ all: [{ id: 1, hash: 'x' }], hash: 'x' }, { output })).value).toEqual({
    all: [{ id: 1 }],
  });
  const nested = z.object({ user: fromJsonSchema(object({ id: int })), at: z.date() });
  expect((await answer({ user: { id: 1, hash: 'x' }, at: new Date(0) }, { output: nested })).value).toEqual({
    user: { id: 1 },
    at: '1970-01-01T00:00:00.000Z',
  });
});

test('a result keeps the fields of the union option that it fits best', async () => {
  const output = fromJsonSchema({ anyOf: [object({ id: int }), object({ id: int, name: text })] });
  expect((await answer({ id: 1, name: 'a', hash: 'x' }, { output })).value).toEqual({ id: 1, name: 'a' });
});

test('can be part of a Zod schema', () => {
  const input = z.object({
    to: fromJsonSchema(object({ city: text }))
      .describe('Where')
      .optional(),
  });
  expect(toolSchema(defineCommand({ name: 'Act', input })).properties.to).toEqual({
    ...object({ city: text }),
    additionalProperties: false,
    description: 'Where',
  });
});

test('reads the draft 4 and OpenAPI spellings', () => {
  const schema = fromJsonSchema({
    type: 'array',
    items: [{ ...int, nullable: true, minimum: 0, exclusiveMinimum: true }],
  });
  expect([[null], [0], [1]].map((value) => schema.safeParse(value).success)).toEqual([true, false, true]);
});
