import { fromJsonSchema } from 'tool-mediator/schema';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { DIALECTS } from '../dialect-checks.js';
import { call, setUp } from '../support.js';

const o = (field) => ('_zod' in field ? z : z3).object({ field });
const sentFor = (field, dialect) =>
  setUp({ input: o(field) }, { dialect }).tool.inputSchema.jsonSchema.properties.field;

describe.each(['portable', 'openai-strict'])('%s', (dialect) => {
  test.each([
    ['^\\p{L}+$', 'u', 'é'],
    ['^(?<year>\\d{4})$', '', '2027'],
    ['^(a)\\1$', '', 'aa'],
    ['^\\u{1F600}$', 'u', '😀'],
    ['^a[^\\0]*$', '', 'a'],
    ['^[a[\\]]+$', '', '['],
    ['^a[^]$', '', 'ab'],
    ['^[\\w-.]+$', '', 'a.b'],
    ['^a{1,2048}$', '', 'a'],
    ['^[a-f]+$', 'i', 'Ab'],
    ['^a.b$', 's', 'a\nb'],
    ['^b$', 'm', 'a\nb'],
  ])('the pattern /%s/%s is described, not sent, and still enforced', async (source, flags, valid) => {
    const regex = new RegExp(source, flags);
    for (const field of [z.string().regex(regex), z3.string().regex(regex)]) {
      const description = expect.stringContaining(`matching /${source}/${flags.replace('u', '')}`);
      expect(sentFor(field, dialect)).toEqual({ type: 'string', description });
      expect((await call(o(field), { field: valid }, { dialect })).got).toEqual({ field: valid });
      expect((await call(o(field), { field: '!' }, { dialect })).told).toContain('field: ');
    }
  });

  test.each(['^(?:[a-z]+\\.)+\\d{1,1000}$', '^\\(\\?x\\\\p\\[$', '^[a\\[][b]$'])('%s is sent', (pattern) => {
    expect(sentFor(z.string().regex(new RegExp(pattern)), dialect)).toEqual({ type: 'string', pattern });
  });
});

test('a flag is kept beside other rules, a description and a wrapper', () => {
  const field = z.string().max(5).regex(/^a/i).describe('A code').optional();
  expect(sentFor(field)).toEqual({
    type: 'string',
    maxLength: 5,
    description: 'A code (matching /^a/i, in any letter case)',
  });
});

test('a description that zod/v3 copies to a nullable is sent once', () => {
  expect(sentFor(z3.string().describe('A code').nullable())).toEqual({
    anyOf: [{ type: 'string' }, { type: 'null' }],
    description: 'A code',
  });
});

test.each([
  ['openai-strict', '13"'],
  ['openai-strict', 'a\nb'],
  ['gemini', ''],
])('%s describes an enum that has %j', async (dialect, value) => {
  const field = z.enum([value, 'b']);
  const description = `(allowed: ${JSON.stringify(value)}, "b")`;
  expect(sentFor(field, dialect)).toEqual({ type: 'string', description });
  expect(sentFor(field, 'anthropic-strict').enum).toEqual([value, 'b']);
  expect((await call(o(field), { field: 'c' }, { dialect })).told).toContain('expected one of');
});

test.each(DIALECTS)('%s sends no number that providers find too large, and no broken limit', (dialect) => {
  for (const schema of [
    { type: 'integer', minimum: -(2 ** 63), maximum: 2 ** 64, default: 2 ** 63, examples: [2 ** 62] },
    { type: 'number', exclusiveMaximum: 1e300, multipleOf: 0 },
    { enum: [1, 2 ** 63] },
    { type: 'array', items: { type: 'string', maxLength: 2 ** 63, minLength: -1 }, maxItems: 1.5 },
  ]) {
    const sent = JSON.stringify(sentFor(fromJsonSchema(schema), dialect), (key, part) =>
      key === 'description' ? '' : part,
    );
    expect(sent).not.toMatch(/\d{16}|e\+|multipleOf|Length|maxItems/);
  }
});
