import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { fromJsonSchema } from 'tool-mediator/schema';
import { expect, test } from 'vitest';
import { call, setUp } from './support.js';

const ref = (name) => ({ $ref: `#/$defs/${name}` });
const object = (properties, required = []) => ({ type: 'object', properties, required });

/** `T` is an `allOf` of unions, each of whose options leads back to `T`. */
function unionsOf(count) {
  const union = (n) => ({
    anyOf: [...'abc'].map((key) => object({ [key + n]: { type: 'integer' }, next: ref('T') }, [key + n])),
  });
  const allOf = Array.from({ length: count }, (_, n) => union(n));
  return { ...object({ t: ref('T') }), $defs: { T: { allOf } } };
}

test.each(['portable', 'openai-strict'])('an allOf of recursive unions is a tool in %s', async (dialect) => {
  const input = fromJsonSchema(unionsOf(2));
  const { tool } = setUp({ input }, { dialect });
  expect(tool.strict).toBe(dialect !== 'portable');
  const sent = { t: { a0: 1, b1: 2, next: { c0: 3, c1: 4 } } };
  expect((await call(input, sent, { dialect })).got).toEqual(sent);
  expect((await call(input, { t: { a0: 1, b1: 2, next: { c0: 3 } } }, { dialect })).told).toMatch('t.next');
});

test('unions with too many combinations are refused at set-up', () => {
  expect(() => fromJsonSchema(unionsOf(20))).toThrow('over 5000 combinations');
});

test('a tool that is too large to be strict is sent non-strict', () => {
  const wide = (field) =>
    object(Object.fromEntries(Array.from({ length: 150 }, (_, n) => [`f${n}`, field()])));
  const input = fromJsonSchema(wide(() => wide(() => ({ type: 'string' }))));
  const { tool, warnings } = setUp({ input }, { dialect: 'openai-strict' });
  expect(tool.strict).toBe(false);
  expect(warnings[0]).toMatch('is sent non-strict, because its schema has over 20000 parts');
});

test('recursive intersections judge values as Ajv does', () => {
  const name = fc.constantFrom('A', 'B', 'C');
  const key = fc.constantFrom('x', 'y');
  const field = fc.array(name.map(ref), { minLength: 1, maxLength: 3 }).map((allOf) => ({ allOf }));
  const option = fc.oneof(
    fc.integer({ min: 0, max: 2 }).map((minimum) => ({ type: 'integer', minimum })),
    fc.tuple(fc.dictionary(key, field), fc.subarray(['x', 'y'])).map((parts) => object(...parts)),
    field.map((items) => ({ type: 'array', items })),
  );
  const union = fc.array(option, { minLength: 2, maxLength: 4 }).map((anyOf) => ({ anyOf }));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.integer({ min: 0, max: 2 }),
      fc.dictionary(key, tie('value'), { noNullPrototype: true }),
      fc.array(tie('value'), { maxLength: 2 }),
    ),
  }));
  const ajv = new Ajv2020({ strict: false });
  const verdicts = new Set();
  const $defs = fc.record({ A: union, B: union, C: union }, { noNullPrototype: true });
  fc.assert(
    fc.property($defs, field, fc.array(value, { minLength: 20, maxLength: 20 }), ($defs, root, values) => {
      const schema = { ...root, $defs };
      const [ours, theirs] = [fromJsonSchema(schema), ajv.compile(schema)];
      for (const each of values) {
        verdicts.add(theirs(each));
        expect(ours.safeParse(each).success).toBe(theirs(each));
      }
    }),
    { seed: 13, numRuns: 100 },
  );
  expect(verdicts.size).toBe(2);
});
