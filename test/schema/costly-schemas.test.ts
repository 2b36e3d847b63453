import { fromJsonSchema } from 'tool-mediator/schema';
import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { call, setUp } from './support.js';

const times = (count, wrap, core) => Array.from({ length: count }).reduce(wrap, core);
const TOO_LARGE = /^Act: its schema has \d+ characters, too large for a prompt/;

test.each([z, z3])('a schema that doubles 20 times is bounded, warned of and callable: %#', async (zod) => {
  const input = times(20, (s) => zod.object({ a: s.optional(), b: s.optional() }), zod.number());
  const { tool, warnings } = setUp({ input });
  expect(JSON.stringify(tool.inputSchema.jsonSchema).length).toBeLessThan(1_000_000);
  expect(warnings).toEqual([expect.stringMatching(TOO_LARGE)]);
  const sent = (core) => times(20, (b) => ({ b }), core);
  expect((await call(input, sent('1'))).got).toEqual(sent(1));
});

test('five levels of six references are warned of', () => {
  const level = (n) => ({
    type: 'object',
    properties: Object.fromEntries([...'abcdef'].map((key) => [key, { $ref: `#/$defs/${n + 1}` }])),
  });
  const $defs = { ...[0, 1, 2, 3, 4].map(level), 5: { type: 'string' } };
  expect(setUp({ input: fromJsonSchema({ $ref: '#/$defs/0', $defs }) }).warnings).toEqual([
    expect.stringMatching(TOO_LARGE),
  ]);
});

function expression(zod, union) {
  const of = zod.lazy(() => Term);
  const Term = union([
    zod.object({ op: zod.literal('not'), of }),
    zod.object({ op: zod.literal('all'), of }),
    zod.object({ op: zod.literal('end') }),
  ]);
  return zod.object({ term: Term });
}

test.each([z, z3])('a recursive union is warned of, unless it is discriminated: %#', (zod) => {
  expect(setUp({ input: expression(zod, zod.union) }).warnings).toEqual([
    expect.stringMatching(/^Act: has a recursive z.union.*Use z.discriminatedUnion/),
  ]);
  expect(
    setUp({ input: expression(zod, (options) => zod.discriminatedUnion('op', options)) }).warnings,
  ).toEqual([]);
});

test('z.json() is not taken for such a union', () => {
  expect(setUp({ input: z.object({ data: z.json() }) }).warnings.join()).not.toContain('z.union');
});

test('zod/v3 parses a recursive union once, and synchronously, which is many times quicker', async () => {
  const input = expression(z3, z3.union);
  const [sync, async] = [vi.spyOn(input, 'safeParse'), vi.spyOn(input, 'safeParseAsync')];
  const sent = { term: times(6, (of) => ({ op: 'all', of }), { op: 'end' }) };
  expect((await call(input, sent)).got).toEqual(sent);
  expect([sync.mock.calls.length, async.mock.calls.length]).toEqual([1, 0]);
});
