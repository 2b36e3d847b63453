import fc from 'fast-check';
import { fromJsonSchema } from 'tool-mediator/schema';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { mayBeRounded, readNumber } from '../../../src/schema/decode/read-number.js';
import { parseJsonText } from '../../../src/schema/json/parse-json-text.js';
import { call } from '../support.js';

const ID = '1234567890123456789';
const o = (id) => z.object({ id });
const settings = { seed: 2026, numRuns: 2000 };

test.each([
  [z.number(), ID],
  [z.number().nullable(), '-9007199254740993'],
  [z.number(), '1000000000000000001'],
  [z.number(), '340282366920938463463374607431768211455'],
  [z.int(), ID],
  [z.coerce.string(), ID],
  [z.coerce.bigint(), ID],
  [z.union([z.string(), z.number()]), ID],
  [z.array(z.any()), `[1, {"a": ${ID}}]`],
  [z.record(z.string(), z.unknown()), `{"a": ${ID}}`],
  [z.looseObject({}), '{"a": 1e999}'],
  [z.json(), `[${ID}]`],
  [z.preprocess(String, z.string()), ID],
  [fromJsonSchema({}), ID],
  [fromJsonSchema({ type: 'integer' }), ID],
])('a number that the SDK may have rounded is refused: %#', async (field, text) => {
  for (const repair of [true, false]) {
    const { got, told } = await call(o(field), `{"id": ${text}}`, { repair });
    expect([got, told]).toEqual([undefined, expect.stringMatching(/id\S*: too large to be exact/)]);
  }
});

test.each([
  [z.union([z.number(), z.string()]), ID],
  [z.string(), ID],
  [z.unknown(), ID],
  [z.bigint(), BigInt(ID)],
  [z.number(), undefined],
  [z.int(), undefined],
])('text that is parsed without loss gives exact digits or a refusal: %#', async (field, id) => {
  expect((await call(o(field), parseJsonText(`{"id": ${ID}}`))).got).toEqual(id && { id });
});

test.each([Number.MAX_SAFE_INTEGER, 6.02214076e23, -1.989e30, Number.MAX_VALUE, 5e-324])(
  '%d is taken as it is',
  async (id) => {
    for (const field of [z.number(), z.unknown()]) expect((await call(o(field), { id })).got).toEqual({ id });
  },
);

test('a large round number can be sent in quotes, as the refusal says, and runs again from the history', async () => {
  expect((await call(o(z.number()), { id: 1e18 })).told).toContain('(put it in quotes)');
  const { got, history } = await call(o(z.number()), { id: '1000000000000000000' });
  expect([got, (await call(o(z.number()), history)).got]).toEqual([{ id: 1e18 }, { id: 1e18 }]);
});

test('a whole number of up to 21 digits is either exact or known to be in doubt', () => {
  const whole = fc
    .integer({ min: 1, max: 69 })
    .chain((bits) => fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits)));
  fc.assert(
    fc.property(whole, (id) => {
      const [parsed, read] = [JSON.parse(String(id)), readNumber(String(id))];
      if (!mayBeRounded(parsed)) expect(BigInt(parsed)).toBe(id);
      if (read !== undefined) expect(BigInt(read)).toBe(id);
    }),
    settings,
  );
});

test('any text is read as the finite number that it spells, or not at all', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'0019.eE+- x_,') }), (text) => {
      const number = readNumber(text);
      if (number !== undefined) expect([number, Number.isFinite(number)]).toEqual([Number(text), true]);
    }),
    settings,
  );
});
