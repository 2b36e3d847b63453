import { fromJsonSchema } from 'tool-mediator/schema';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { call, setUp } from '../support.js';

const byNumber = z.object({ by: z.record(z.number(), z.string()) });

test.each([{ '1234567890123456789': 'a' }, { 1: 'a', '01': 'b' }, { '1.50': 'a', '1.5': 'b' }])(
  'number keys that Zod would round or merge are refused: %j',
  async (by) => {
    expect((await call(byNumber, { by })).told).toMatch('as a key, expected a number below 2^53');
  },
);

test('other number keys arrive', async () => {
  expect((await call(byNumber, { by: { 7: 'a', '1.50': 'b' } })).got).toEqual({ by: { 7: 'a', 1.5: 'b' } });
});

test('a long id in quotes is refused for its size, not for its quotes', async () => {
  const { told } = await call(z.object({ id: z.int() }), { id: '1234567890123456789' });
  expect(told).toMatch('id: too large for this field');
});

test('"N/A" is no item of a list', async () => {
  expect((await call(z.object({ tags: z.array(z.string()).optional() }), { tags: 'N/A' })).got).toEqual({});
});

test('a pattern with a Unicode class keeps its meaning beside a needless escape', () => {
  const name = fromJsonSchema({ pattern: String.raw`^[\p{L}\_\-]+\:\\$` });
  expect(['é_-:\\', 'p{L}:\\', 'a1:\\'].map((text) => name.safeParse(text).success)).toEqual([
    true,
    false,
    false,
  ]);
});

test('an enum that is partly described names all its values', () => {
  const { tool } = setUp({ input: z.object({ size: z.literal([1, 'auto', true]) }) }, { dialect: 'gemini' });
  expect(tool.inputSchema.jsonSchema.properties.size.anyOf[0].description).toBe('(allowed: 1, "auto", true)');
});
