import { fromJsonSchema } from 'tool-mediator/schema';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { call } from '../support.js';

const o = (field) => ('_zod' in field ? z : z3).object({ field });
const State = z.enum(['open', 'done']);

test.each([
  z.boolean(),
  z.int(),
  z.coerce.number(),
  State,
  z.date(),
  z.iso.date(),
  z.bigint(),
  z.uuid(),
  z.email(),
  z.string().regex(/^\d+$/),
  z.string().regex(/^x+$/i),
  z.string().min(12),
  z.array(z.int()),
  z.object({ a: z.int() }),
  z.union([z.int(), z.url()]),
  z3.string().uuid(),
  z3.boolean(),
  fromJsonSchema({ type: 'string', pattern: '^\\d+$' }),
])('a placeholder that cannot be a value leaves an optional field out: %#', async (field) => {
  for (const text of ['', ' ', 'null', 'None', 'undefined', 'N/A']) {
    expect(await call(o(field.optional()), { field: text })).toStrictEqual({
      got: {},
      history: {},
      repairs: [{ path: 'field', kind: 'null' }],
    });
  }
  expect((await call(o(field.optional()), { field: '' }, { repair: false })).told).toContain('field: ');
  expect((await call(o(field), { field: '' })).told).toContain('field: ');
});

test.each([
  [z.string().optional(), '', ''],
  [z.string().nullish(), 'null', 'null'],
  [z.string().min(1).optional(), 'None', 'None'],
  [z.unknown(), '', ''],
  [z.url().or(z.literal('')).optional(), '', ''],
  [z.enum(['none', 'all']).optional(), 'None', 'none'],
  [z.preprocess((text) => text || 0, z.int()).optional(), '', 0],
  [z.int().default(3), '', 3],
  [z.int().catch(0).optional(), '', undefined],
  [z.int().nullable(), '', null],
  [z.int().nullable(), 'None', null],
  [z.int().nullish(), 'null', null],
  [z.int().nullable().default(null), '', null],
])('is read as what it can only mean: %#', async (field, sent, wanted) => {
  expect((await call(o(field), { field: sent })).got).toEqual({ field: wanted });
});

test.each([
  ['"clear it" or "leave it"', z.date().nullish(), ''],
  ['a word with a meaning', z.enum(['all', 'mentions']).optional(), 'none'],
  ['zero or the default', z.int().default(3), 'None'],
  ['a number', z.int().min(1).optional(), 0],
  ['an empty list', z.array(z.int()).min(1).optional(), []],
  ['what only a refinement refuses', z.string().refine(Boolean).optional(), ''],
])('%s is refused, with word that the field is optional', async (_name, field, sent) => {
  const { told } = await call(o(field), { field: sent });
  expect(told).toMatch(/field: .* \(optional: leave it out if you have no value\)$/);
});

test('placeholders are read at any depth, but not as the items of a list', async () => {
  const line = z.discriminatedUnion('op', [
    z.object({ op: z.literal('add'), n: z.int().optional() }),
    z.object({ op: z.literal('set'), n: z.int() }),
  ]);
  const send = (item) => call(o(z.array(line)), { field: [item] });
  expect((await send({ op: 'add', n: '' })).got).toEqual({ field: [{ op: 'add' }] });
  expect((await send({ op: 'add', n: 'x' })).told).toContain('field[0].n: expected an integer (optional');
  expect((await send({ op: 'set', n: '' })).told).toMatch(/field\[0\].n: expected an integer$/);
  expect((await send('')).told).toContain('field[0]: expected');
});

test('the hint says how the dialect leaves a field out', async () => {
  const told = async (field) => (await call(o(field), { field: 'x' }, { dialect: 'openai-strict' })).told;
  expect(await told(z.int().optional())).toContain('(optional: send null if');
  expect(await told(z.int().nullish())).toContain('(optional: send "(left out)" if');
});

test('a field that a refinement demands is not called optional', async () => {
  const input = o(z.int().optional()).refine(({ field }) => field, { path: ['field'], message: 'needed' });
  expect((await call(input, {})).told).toMatch(/field: needed$/);
});
