import fc from 'fast-check';
import { z } from 'zod';

/** Each sample is a Zod schema with the arbitrary of its valid values. */
const sample = (schema, values) => ({
  schema,
  values,
  toString: () => JSON.stringify(z.toJSONSchema(schema, { unrepresentable: 'any' })),
});

const text = fc.oneof(fc.string(), fc.constantFrom('1', 'true', 'null', '[1]', '{}', 'OPEN', '2027-03-01'));
const key = fc.constantFrom(
  'id',
  'teamId',
  'team_id',
  'x-tag',
  'input',
  'key',
  'value',
  'constructor',
  'naïve',
);
const date = fc.date({ min: new Date(0), max: new Date('9999-01-01'), noInvalidDate: true });
/** A number past 2^53 may be refused as rounded, so it is no valid value. */
const keptExact = (_key, part) => (typeof part === 'number' && Math.abs(part) >= 2 ** 53 ? 1 / part : part);
const json = fc
  .jsonValue({ maxDepth: 2 })
  .map((value) => JSON.parse(JSON.stringify(value, keptExact).replaceAll('__proto__', 'p')));

const leaves = [
  sample(z.string(), text),
  sample(z.int(), fc.maxSafeInteger()),
  sample(z.number().min(0), fc.double({ min: 0, max: Number.MAX_SAFE_INTEGER, noNaN: true })),
  sample(z.boolean(), fc.boolean()),
  sample(z.enum(['open', 'OPEN', '1']), fc.constantFrom('open', 'OPEN', '1')),
  sample(z.literal([1, 'a', true]), fc.constantFrom(1, 'a', true)),
  sample(z.date(), date),
  sample(z.bigint(), fc.bigInt()),
  sample(z.uuid(), fc.uuid({ version: 4 })),
  sample(
    z.set(z.int()),
    fc.uniqueArray(fc.integer()).map((items) => new Set(items)),
  ),
  sample(z.union([z.int(), z.string()]), fc.oneof(fc.integer(), text)),
  sample(z.unknown(), json),
];

function objectOf(fields) {
  const each = (pick) =>
    Object.fromEntries(fields.map(([name, field, isOptional]) => [name, pick(field, isOptional)]));
  // Zod reads an absent `constructor` from the prototype, so that field is always given.
  const requiredKeys = fields
    .filter(([name, , isOptional]) => !isOptional || name === 'constructor')
    .map(([name]) => name);
  return sample(
    z.object(each(({ schema }, isOptional) => (isOptional ? schema.optional() : schema))),
    fc.record(
      each(({ values }) => values),
      { requiredKeys, noNullPrototype: true },
    ),
  );
}

const few = { maxLength: 3 };
const entries = (values) =>
  fc.array(
    fc.tuple(
      key.filter((name) => name !== 'constructor'),
      values,
    ),
    few,
  );

const { any } = fc.letrec((tie) => ({
  object: fc
    .uniqueArray(fc.tuple(key, tie('any'), fc.boolean()), { ...few, selector: ([name]) => name })
    .map(objectOf),
  any: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(...leaves),
    tie('object'),
    tie('any').map(({ schema, values }) => sample(z.array(schema), fc.array(values, few))),
    tie('any').map(({ schema, values }) => sample(schema.nullable(), fc.option(values))),
    tie('any').map(({ schema, values }) =>
      sample(z.record(z.string(), schema), entries(values).map(Object.fromEntries)),
    ),
    tie('any').map(({ schema, values }) =>
      sample(
        z.map(z.string(), schema),
        entries(values).map((all) => new Map(all)),
      ),
    ),
    fc
      .tuple(tie('any'), tie('any'))
      .map(([a, b]) => sample(z.tuple([a.schema, b.schema]), fc.tuple(a.values, b.values))),
    fc.tuple(tie('object'), tie('object')).map((options) => {
      const tagged = options.map(({ schema, values }, op) =>
        sample(
          schema.extend({ op: z.literal(op) }),
          values.map((value) => ({ ...value, op })),
        ),
      );
      return sample(
        z.discriminatedUnion(
          'op',
          tagged.map(({ schema }) => schema),
        ),
        fc.oneof(...tagged.map(({ values }) => values)),
      );
    }),
  ),
}));

/** A generated schema with one of its valid values. */
export const schemaWithValue = any.chain((drawn) =>
  drawn.values.map((value) => ({ drawn, schema: drawn.schema, value })),
);

/** JSON that looks enough like arguments to get past the first level. */
export const { junk } = fc.letrec((tie) => ({
  junk: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null)),
    fc.array(tie('junk'), few),
    tie('junk').map((value) => JSON.stringify(value)),
    fc
      .array(fc.tuple(fc.oneof(key, fc.constantFrom('__proto__', 'prototype', 'op', 'ID')), tie('junk')), few)
      .map(Object.fromEntries),
  ),
}));
