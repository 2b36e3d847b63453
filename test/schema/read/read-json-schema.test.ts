import { fromJsonSchema } from 'tool-mediator/schema';
import { expect, test } from 'vitest';

const draft = (number) => `http://json-schema.org/draft-0${number}/schema#`;
const int = { type: 'integer' };
const A = { properties: { a: int } };
const list = {
  $id: 'list',
  type: 'array',
  items: { $dynamicRef: '#item' },
  $defs: { any: { $dynamicAnchor: 'item' } },
};

/** A schema, values that it accepts, and values that it rejects. */
test.each([
  [{ propertyNames: { maxLength: 3 } }, [{ abc: 1 }, 'long text'], [{ abcd: 1 }]],
  [{ items: false }, [[], 'a'], [[1]]],
  [{ items: { type: 'string' } }, ['a', 1, ['a']], [[1]]],
  [{ ...A, items: int, minLength: 2 }, [{ a: 1 }, [1], 'ab'], [{ a: 'x' }, ['x'], 'a']],
  [{ $ref: '#/$defs/A', $defs: { A }, unevaluatedProperties: false }, [{ a: 1 }], [{ a: 1, b: 2 }]],
  [
    { anyOf: [A, { required: ['b'], properties: { b: true } }], unevaluatedProperties: false },
    [{ a: 1, b: 1 }],
    [{ a: 'x', b: 1 }],
  ],
  [{ allOf: [{ prefixItems: [int] }], unevaluatedItems: false }, [[1]], [[1, 2]]],
  [
    { allOf: [{ ...A, additionalProperties: int }, { properties: { b: { minimum: 1 } } }] },
    [{ b: 1 }],
    [{ b: 1.5 }],
  ],
  [{ $ref: 'A', $defs: { A: { $id: 'A', ...int } } }, [1], ['a']],
  [{ $ref: 'list', $defs: { list, item: { $dynamicAnchor: 'item', ...int } } }, [[1]], [['a']]],
  [{ minProperties: 1, properties: { a: { default: 1 } } }, [{ a: 2 }], [{}]],
  [{ $schema: draft(4), allOf: [{ $ref: '#n' }], definitions: { n: { id: '#n', ...int } } }, [1], ['a']],
  [
    { $schema: draft(7), items: [int], additionalItems: false, dependencies: { a: ['b'] } },
    [[1]],
    [[1, 2], { a: 1 }],
  ],
  [{ $schema: draft(7), $ref: '#/definitions/int', maximum: 1, definitions: { int } }, [2], ['a']],
  [{ $ref: '#/$defs/int', maximum: 1, $defs: { int } }, [1], [2]],
])('%j', (schema, valid, invalid) => {
  const parser = fromJsonSchema(schema);
  expect([...valid, ...invalid].filter((value) => parser.safeParse(value).success)).toEqual(valid);
});

test.each([
  [{ $dynamicRef: 'other.json#item' }, '$dynamicRef "other.json#item" is not local'],
  [{ $schema: draft(3), divisibleBy: 2 }, '"divisibleBy" is a keyword of draft 3'],
  [{ $schema: draft(3), properties: { a: { required: true } } }, '"required" is a keyword of draft 3'],
])('what is not supported is refused at set-up, by keyword: %j', (schema, words) => {
  expect(() => fromJsonSchema(schema)).toThrow(words);
});
