import { createMediator, defineRequest, repairsKey } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { flagAiCalls } from 'tool-mediator/middleware';
import { fromJsonSchema } from 'tool-mediator/schema';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { play, send } from '../ai/support.js';
import { validatorFor } from './dialect-checks.js';

const o = z.object;
const ints = z.array(z.int());
const texts = z.array(z.string());
const State = z.enum(['open', 'done']);
const nine = new Date('2027-03-01T09:00:00Z');
const A = o({ a: z.int() });
const AB = A.extend({ b: z.int().min(1) });
const Node = o({
  n: z.int(),
  get next() {
    return Node.optional();
  },
});

/** A field's schema, what the model sends, and what the handler gets. */
const MENDED = [
  [z.int(), '3', 3],
  [z.number(), '-1.50', -1.5],
  [z.number(), '1e3', 1000],
  [z.boolean(), 'False', false],
  [z.coerce.boolean(), 'false', false],
  [z3.coerce.boolean(), 'false', false],
  [z.string(), 150, '150'],
  [z.bigint(), 12, 12n],
  [State, 'OPEN', 'open'],
  [z.enum(['True', 'False']), true, 'True'],
  [z.literal([1, 2]), '1', 1],
  [z.enum(['1', '2']), 1, '1'],
  [ints, '[4,5]', [4, 5]],
  [ints, '(4, "5")', [4, 5]],
  [texts, `['a, b', "it's", 'None']`, ['a, b', "it's", 'None']],
  [o({ on: z.boolean(), by: z.string().nullable() }), "{'on': True, 'by': None}", { on: true, by: null }],
  [ints, 4, [4]],
  [texts, 'New York', ['New York']],
  [z.array(o({ id: z.int() })), { id: '1' }, [{ id: 1 }]],
  [
    o({ page: z.int().default(1), owner: z.string().nullable() }),
    { page: null, owner: null },
    { page: 1, owner: null },
  ],
  [o({ teamId: z.string().optional() }), { team_id: 't1' }, { teamId: 't1' }],
  [o({ team_id: z.string() }), { TeamID: 't1' }, { team_id: 't1' }],
  [o({ id: z.int() }), { order: { id: 1 } }, { id: 1 }],
  [o({ id: z.int().optional() }), { arguments: '{"id":1}' }, { id: 1 }],
  [z.date(), '2027-03-01 10:00 +01:00', nine],
  [z.date(), 'Mon, 01 Mar 2027 09:00:00 GMT', nine],
  [z.date(), 'March 1st, 2027 at 9:00 am UTC', nine],
  [z.date(), '2027-03-01', new Date('2027-03-01T00:00:00Z')],
  [z.iso.date(), '25/12/2027', '2027-12-25'],
  [z.iso.date(), '2027/3/1', '2027-03-01'],
  [z.iso.datetime(), '2027-03-01T10:00:00+01:00', '2027-03-01T09:00:00Z'],
  [z3.string().datetime(), '2027-03-01T10:00:00+01:00', '2027-03-01T09:00:00Z'],
  [z.preprocess((value) => value, o({ at: z.date(), n: z.int() })), { at: nine, n: '1' }, { at: nine, n: 1 }],
  [z.date(), '1 March 2027, 10am GMT+1', nine],
  [z.date(), '20270301T090000Z', nine],
  [z.iso.date(), '2027-03-01T00:00:00', '2027-03-01'],
  [z.iso.datetime({ local: true }), '2027-03-01 09:00', '2027-03-01T09:00:00'],
  [z.iso.datetime({ local: true }), '2027-03-01T10:00:00+01:00', '2027-03-01T09:00:00Z'],
  [z3.string().datetime({ local: true }), 'March 1, 2027 9:30 pm', '2027-03-01T21:30:00'],
  [z.iso.datetime({ precision: 6 }), '2027-03-01T10:00:00.5+01:00', '2027-03-01T09:00:00.500000Z'],
  [z.iso.datetime({ precision: 0 }), '2027-03-01T09:00:00.000Z', '2027-03-01T09:00:00Z'],
  [z3.string().datetime({ precision: 3 }), '2027-03-01T09:00:00Z', '2027-03-01T09:00:00.000Z'],
  [z.int().nullable(), '3', 3],
  [z.union([z.int(), ints]), '3', 3],
  [z.union([z.array(State), State]), 'OPEN', 'open'],
  [z.union([o({ id: z.int() }), z.array(o({ id: z.int() }))]), { id: '1' }, { id: 1 }],
  [z.partialRecord(State, z.int()), { OPEN: 1 }, { open: 1 }],
  [z.date().catch(new Date(0)), '1 March 2027 09:00 UTC', nine],
  [Node, { n: 1, next: '{"N":"2","next":null}' }, { n: 1, next: { n: 2 } }],
];

/** A field's schema, what the model sends, and what it is told. */
const REFUSED = [
  [z.int(), '', 'expected an integer'],
  [z.int(), '0150', 'expected an integer'],
  [z.int(), '1,000', 'expected an integer'],
  [z.int(), '0x10', 'expected an integer'],
  [z.int(), '2.5', 'expected an integer'],
  [z.int(), 2.5, 'expected an integer'],
  [z.number(), '9007199254740993', 'expected a number'],
  [z.number(), '1e999', 'expected a number'],
  [z.coerce.number(), '', 'expected a number'],
  [z.coerce.number(), null, 'expected a number'],
  [z.coerce.string(), { a: 1 }, 'expected a string'],
  [z.coerce.date(), null, 'expected a date'],
  [z.coerce.date(), 1700000000, 'expected a date'],
  [z.coerce.date(), '2027-02-30T00:00:00Z', 'expected a date'],
  [z.int().catch(0), 'many', 'expected an integer'],
  [z.boolean(), 'yes', 'expected true or false'],
  [z.boolean(), 1, 'expected true or false'],
  [z.string(), 1.1, 'expected a string'],
  [z.string(), 2 ** 60, 'expected a string'],
  [z.bigint(), 2 ** 60, 'expected a whole number written as a string'],
  [State, 'closed', 'expected one of "open", "done"'],
  [z.enum(['mb', 'MB']), 'Mb', 'expected one of "mb", "MB"'],
  [ints, '[4, 5', 'expected an array, each item an integer'],
  [texts, "['a', 'b", 'expected an array'],
  [texts, "['C:\\dir']", 'expected an array'],
  [z.array(z.number()), '[9007199254740993]', 'expected an array'],
  [o({ a: z.int() }), '{"a":1,"a":2}', 'expected an object with a'],
  [texts, 'a, b', 'expected an array'],
  [texts, '', 'expected an array'],
  [z.set(z.int()), [1, 1], 'no item twice'],
  [z.date(), '03/04/2027', 'expected a date'],
  [z.date(), '2027-03-01T09:00:00', 'with its zone'],
  [z.date(), 'Tue, 01 Mar 2027 09:00:00 GMT', 'expected a date'],
  [z.iso.date(), '2027-03-01T23:00:00-05:00', 'expected a date such as "2027-03-01"'],
  [z.iso.datetime(), '2027-03-01', 'with its zone'],
  [z.preprocess((value) => value, o({ a: z.int().optional() })), { b: 1 }, 'b: unknown field'],
  [o({ teamId: z.string().optional() }), { team: 't1' }, 'team: unknown field (did you mean teamId?)'],
  [o({ teamId: z.string().optional() }), { teamId: 'a', team_id: 'b' }, 'team_id: unknown field'],
  [o({ userId: z.int().optional(), user_id: z.int().optional() }), { UserID: 1 }, 'UserID: unknown field'],
  [o({ id: z.int().optional() }), { exclude: { id: 1 } }, 'exclude: unknown field'],
  [o({ id: z.int() }), { id: null }, 'id: expected an integer'],
  [o({ id: z.int() }), {}, 'id: missing, expected an integer'],
  [z.union([z.int(), z.enum(['1E1'])]), '1e1', 'more than one way'],
  [z.int().max(9).catch(0), 10, 'at most 9'],
  [o({ to: z.email() }).catch({ to: 'a@b.co' }).optional(), { to: 'ann' }, 'to: expected a string (in email'],
  [z.int().max(9).or(z.boolean()).catch(0).nullable(), 10, 'at most 9'],
  [z.iso.datetime({ precision: 0 }), '2027-03-01T09:00:00.5Z', 'expected a date'],
  [z3.number().max(9).catch(0), 10, 'at most 9'],
  [z.iso.datetime({ local: true }), '03/04/2027 09:00', 'such as "2027-03-01T09:00:00"'],
  [z.date(), '2027-03-01 9:00-5', 'with its zone'],
  [z.partialRecord(State, z.int()), { OPEN: 1, open: 2 }, 'OPEN'],
  [z.array(z.looseObject({})), { rows: [{ a: 1 }, { a: 2 }] }, 'expected an array'],
  [z.union([o({ in: A }), o({ in: AB })]), { in: { a: 1, b: 2 } }, 'in.b: would be ignored'],
  [z.union([z.array(A), z.array(AB)]), [{ a: 1, b: 2 }], '[0].b: would be ignored'],
  [z.union([z.set(A), z.set(AB)]), [{ a: '1', B: 2 }], 'would be ignored'],
  [z.union([AB, A]), { a: 1, b: 0 }, 'b: expected an integer (at least 1)'],
  [z.union([o({ a: z.int() }), o({ a: z.int(), b: z.int() })]), { a: 1, b: 2 }, 'b: would be ignored'],
  [
    z3.union([z3.object({ a: z3.number().optional() }), z3.object({ b: z3.number() })]),
    { b: 2 },
    'b: would be ignored',
  ],
  [
    z.discriminatedUnion('op', [o({ op: z.literal('a') }), o({ op: z.literal('b') })]),
    { op: 'c' },
    'op: expected one of "a", "b"',
  ],
];

/** Puts a schema, and a value with it, in each kind of container. */
const PLACES = {
  'a field': [(field) => o({ field }), (field) => ({ field })],
  'an array': [(field) => o({ all: z.array(o({ field })) }), (field) => ({ all: [{ field }] })],
  'a record': [
    (field) => o({ by: z.record(z.string(), o({ field })) }),
    (field) => ({ by: { key: { field } } }),
  ],
  'a union': [
    (field) =>
      o({ one: z.discriminatedUnion('op', [o({ op: z.literal('x') }), o({ op: z.literal('y'), field })]) }),
    (field) => ({ one: { op: 'y', field } }),
  ],
};

describe.each(Object.entries(PLACES))('in %s', (place, [wrap, put]) => {
  const inPlace = (rows) => rows.filter(([field]) => '_zod' in field || place === 'a field');
  const inputOf = (field) => ('_zod' in field ? wrap(field) : z3.object({ field }));

  test.each(inPlace(MENDED))('mends case %#', async (field, sent, wanted) => {
    const { got, told } = await send(inputOf(field), put(sent));
    expect([told, got]).toStrictEqual(['ok', [put(wanted)]]);
    expect((await send(inputOf(field), put(sent), { repair: false })).got).toEqual([]);
  });

  test.each(inPlace(REFUSED))('refuses case %#', async (field, sent, words) => {
    const { got, told } = await send(inputOf(field), put(sent));
    expect(got).toEqual([]);
    expect(told).toMatch(/^invalid_input: Invalid input for Act\. .*field/);
    expect(told).toContain(words);
  });
});

test.each([
  [z.string(), '0150'],
  [z.string(), '[1]'],
  [z.string().nullable(), 'null'],
  [z.union([z.string(), z.int()]), '3'],
  [z.union([z.int(), z.string()]), '3'],
  [z.union([ints, z.string()]), '[4,5]'],
  [z.enum(['mb', 'MB']), 'MB'],
  [z.looseObject({ teamId: z.string().optional() }), { team_id: 'a' }],
  [z.unknown(), '{"a":1}'],
  [z.union([AB, A]), { a: 1, b: 2 }],
  [z.union([z.strictObject(A.shape), AB]), { a: 1, b: 2 }],
  [z.union([A, o({ a: z.string(), b: z.int() })]), { a: '1', b: 2 }],
  [z.union([A.extend({ c: z.int().optional() }), AB.extend({ c: z.null() })]), { a: 1, b: 2, c: null }],
  [z.int().max(9).catch(0), 9],
  [z.iso.datetime({ precision: -1 }), '2027-03-01T09:00Z'],
  [z.iso.datetime({ local: true, offset: true }), '2027-03-01T10:00:00+01:00'],
])('leaves a valid value alone: %#', async (field, value) => {
  expect((await send(o({ field }), { field: value })).got).toEqual([{ field: value }]);
});

test('a preprocessor sees what was sent, since it may know better', async () => {
  const field = z.preprocess((value) => (typeof value === 'string' ? value.split(/[, ]/) : value), texts);
  for (const sent of ['a,b', 'a b'])
    expect((await send(o({ field }), { field: sent })).got).toEqual([{ field: ['a', 'b'] }]);
});

test('a preprocessor gets the repair when there is one', async () => {
  const input = o({ field: z.preprocess(Boolean, z.boolean()) });
  expect((await send(input, { field: 'false' })).got).toEqual([{ field: false }]);
});

describe('the arguments as a whole', () => {
  const Change = z.discriminatedUnion('op', [
    o({ op: z.literal('add'), n: z.number() }),
    o({ op: z.literal('reset') }),
  ]);

  test.each([
    [o({}), '', {}],
    [o({}), 'null', {}],
    [undefined, '', undefined],
    [o({ id: z.int() }), JSON.stringify('{"id":7}'), { id: 7 }],
    [Change, { op: 'reset' }, { op: 'reset' }],
    [ints, [1, 2], [1, 2]],
    [z.string().default('a'), {}, 'a'],
  ])('are read: %#', async (input, sent, wanted) => {
    expect((await send(input, sent)).got).toEqual([wanted]);
  });

  test.each([
    [undefined, { id: 7 }, 'id: unknown field (there are none here)'],
    [Change, { op: 'add' }, 'input.n: missing, expected a number'],
    [z.string().min(2), { input: 'a' }, 'input: Too small'],
    [z.unknown(), {}, 'input: missing'],
    [z.array(o({ id: z.int().optional() })), {}, 'input: missing'],
    [o({ id: z.int() }), '[1]', 'expected an object with id'],
  ])('are refused: %#', async (input, sent, words) => {
    expect((await send(input, sent)).told).toContain(words);
  });
});

test.each(['"text"', '[1]', '7', 'null'])('the history holds an object in place of %s', async (sent) => {
  const { history, told } = await send(o({ id: z.int() }), sent);
  expect(Object.getPrototypeOf(history)).toBe(Object.prototype);
  expect(told).toMatch(/expected an object with id|id: missing/);
  expect((await send(o({ id: z.int() }), history)).told).toBe(told);
});

test.each([
  [z3.bigint().nullable(), '1', 1n],
  [z3.union([z3.bigint(), z3.boolean()]), '1', 1n],
  [z3.literal(1n), '1', 1n],
  [z3.literal(null), null, null],
  [z.literal([1n, 'a']), '1', 1n],
])('what is advertised for a bigint or a null is what is taken: %#', async (field, sent, wanted) => {
  const { got, tool } = await send(
    ('_zod' in field ? z : z3).object({ field }),
    { field: sent },
    { repair: false },
  );
  expect(validatorFor(tool.inputSchema)({ field: sent })).toBe(true);
  expect(got).toEqual([{ field: wanted }]);
});

test('a field that only a condition names can be sent, and is checked', async () => {
  const card = JSON.parse(
    '{"if":{"properties":{"by":{"const":"card"}}},"then":{"properties":{"cvc":{"type":"integer"}}}}',
  );
  for (const condition of [card, { allOf: [card] }, { dependentSchemas: { by: card.then } }]) {
    const input = fromJsonSchema({ type: 'object', properties: { by: { type: 'string' } }, ...condition });
    expect((await send(input, { by: 'card', cvc: 1 })).got).toEqual([{ by: 'card', cvc: 1 }]);
    expect((await send(input, { by: 'card', cvc: 'x' })).got).toEqual([]);
    expect((await send(input, { by: 'card', other: 1 })).got).toEqual([]);
  }
});

test('a refusal names the field that tells options apart, not one that they share', async () => {
  const pay = (by) => o({ in: z.enum(['EUR', 'USD']), by: z.literal(by), [by]: z.string() });
  const input = o({ pay: z.union([pay('card'), pay('iban')]) });
  expect((await send(input, { pay: { in: 'EUR', by: 'cash' } })).told).toMatch(
    /pay.by: expected one of "card", "iban"$/,
  );
});

test('a field that is named as a method of Object can be left out', async () => {
  const { got } = await send(o({ constructor: z.string().optional() }), {});
  expect(got.map((input) => input.constructor)).toEqual([undefined]);
});

test.each([
  [z.coerce.date().or(z.null()), 'null'],
  [z.union([z.coerce.number(), z.literal('')]), '""'],
  [z.union([z.coerce.boolean(), z.literal('auto')]).optional(), '"auto"'],
  [z3.union([z3.coerce.number(), z3.null()]), 'null'],
  [z.coerce.date().nullable(), undefined],
  [z.union([z.null(), z.coerce.number(), z.literal('all')]), undefined],
])('a union that would coerce one of its own values is warned of: %#', async (field, value) => {
  const warnings = [];
  await send(('_zod' in field ? z : z3).object({ field }), {}, { onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual(value ? [expect.stringContaining(`field takes ${value}, but z.coerce`)] : []);
});

test('a refusal lists every fault, stays short and does not echo the input', async () => {
  const input = o({ id: z.int(), note: z.string().max(5), all: ints });
  const { told } = await send(input, { id: 'SECRET', note: 'SECRET', all: Array(5000).fill('SECRET') });
  expect(told).toMatch(/id: expected an integer; .*and \d+ more$/);
  expect(told).not.toContain('SECRET');
  expect(told.length).toBeLessThan(500);
  expect((await send(input, { id: 'x', note: 'too long', all: [] })).told).toMatch(
    /id: .*; note: .*at most 5/,
  );
});

test("a key that is the model's own text stays text", async () => {
  const { told } = await send(o({}), { [`\u001b[2J\n${'x'.repeat(999)}`]: 1 });
  expect(told).toContain('"\\u001b[2J\\nxxx');
  expect(told.length).toBeLessThan(200);
});

test('an error thrown inside a refinement is masked', async () => {
  const input = o({}).refine(() => Promise.reject(new Error('FAKE')));
  const Act = defineRequest({ name: 'Act', description: 'Acts', input });
  const mediator = createMediator()
    .onError(() => {})
    .handle(Act, () => 1);
  expect((await play(toTools(mediator), [{ tool: 'Act' }])).seen[0].value).toMatch(
    /^internal: The call failed/,
  );
});

test('middleware sees each repair, the history holds the mended JSON, and code is never repaired', async () => {
  const input = o({ qty: z.int(), lines: z.array(o({ state: State, extra: z.unknown() })) });
  const Act = defineRequest({ name: 'Act', description: 'Acts', input });
  const seen = [];
  const mediator = createMediator()
    .use(flagAiCalls(({ repairs }) => seen.push(repairs)))
    .handle(Act, ({ lines }, ctx) => {
      lines[0].extra.changed = true;
      return ctx.get(repairsKey).length;
    });
  const sent = { Qty: '3', lines: [{ state: 'OPEN', extra: {} }] };
  const { messages, model } = await play(toTools(mediator), [{ tool: 'Act', input: sent }]);
  expect(seen).toEqual([
    [
      { path: 'qty', kind: 'key' },
      { path: 'qty', kind: 'number' },
      { path: 'lines[0].state', kind: 'enum' },
    ],
  ]);
  expect(model.results[0].value).toBe(3);
  expect(messages[0].content[0].input).toEqual({ qty: 3, lines: [{ state: 'open', extra: {} }] });
  await expect(mediator.request(Act, { qty: '3', lines: [] })).rejects.toMatchObject({
    code: 'invalid_input',
  });
});
