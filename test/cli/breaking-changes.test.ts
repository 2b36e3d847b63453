import fc from 'fast-check';
import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { fromJsonSchema } from 'tool-mediator/schema';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { breakingChanges } from '../../src/cli/check/breaking-changes.js';
import { takeSnapshot } from '../../src/cli/check/snapshot.js';
import { dispatcherOf } from '../../src/core/create-mediator.js';

function snapshotOf({ define = defineRequest, ...definition }) {
  const mediator = createMediator().handle(
    define({ name: 'Do', description: 'Does it', ...definition }),
    () => {},
  );
  return JSON.parse(JSON.stringify(takeSnapshot(dispatcherOf(mediator))));
}

const changes = (before, after) =>
  breakingChanges(snapshotOf(before), snapshotOf(after)).map(({ message }) =>
    message.slice('Do: '.length, -1),
  );
const o = z.object;
const [text, int] = [z.string(), z.int()];
const forms = (...options) =>
  z.discriminatedUnion(
    'op',
    options.map(([op, rest]) => o({ op: z.literal(op), ...rest })),
  );
const tree = (name) => {
  const Tree = o({ name, children: z.array(z.lazy(() => Tree)) });
  return Tree;
};

describe('an input', () => {
  it.each([
    [o({ a: int }), o({ a: int, b: int.optional(), c: int.default(1) })],
    [o({ a: int }), o({ a: z.number().describe('Now with words').nullable().optional() })],
    [z.enum(['a']), z.enum(['a', 'b'])],
    [z.enum(['a', 'b']), text.max(1)],
    [int.positive().max(5), int.min(1).lt(6)],
    [int.multipleOf(10), int.multipleOf(5)],
    [o({ a: int }), z.record(text, int)],
    [z.tuple([int, int]), z.array(int).max(2)],
    [forms(['add', { n: int }]), forms(['reset'], ['add', { n: int }])],
    [tree(text), tree(text)],
    [o({ at: z.date() }), o({ at: z.date() })],
    [undefined, o({ a: int.optional() })],
  ])('may widen (%#)', (before, after) => {
    expect(changes({ input: before }, { input: after })).toEqual([]);
  });

  it.each([
    ['input.b is now required', o({ a: int }), o({ a: int, b: int })],
    ['input.a is now required', o({ a: int.default(1) }), o({ a: int })],
    ['input.a is now required', undefined, o({ a: int })],
    ['input.b is gone', o({ a: int, b: int.optional() }), o({ a: int })],
    ['input.a no longer takes an integer', o({ a: int }), o({ a: text })],
    ['input.a no longer takes null', o({ a: int.nullable() }), o({ a: int })],
    [
      'input[].a no longer takes "y", "z"',
      z.array(o({ a: z.enum(['x', 'y', 'z']) })),
      z.array(o({ a: z.enum(['x']) })),
    ],
    ['input has a new rule: at most 5 characters', text.max(10), text.max(5)],
    ['input has a new rule: more than 0', z.number().min(0), z.number().positive()],
    ['input has a new rule: in email format', text, z.email()],
    [
      'input no longer takes the form whose op is "reset"',
      forms(['add'], ['reset'], ['set']),
      forms(['add'], ['set']),
    ],
    ['input.n is now required', forms(['add'], ['reset']), forms(['add', { n: int }], ['reset'])],
    ['input no longer takes undeclared keys', z.looseObject({ a: int }), o({ a: int })],
    ['input.* no longer takes a number', z.record(text, z.number()), z.record(text, int)],
    ['input[1] no longer takes a string', z.tuple([int, text]), z.tuple([int, int])],
    [
      'input.a is now required',
      ...[[], ['a']].map((required) => fromJsonSchema({ properties: { a: {} }, required })),
    ],
  ])('breaks: %s', (change, before, after) => {
    expect(changes({ input: before }, { input: after })).toEqual([change]);
  });

  it('is followed into recursion', () => {
    expect(changes({ input: tree(text) }, { input: tree(int) })[0]).toBe(
      'input.name no longer takes a string',
    );
  });

  it('is never called safe if a value that it took is now refused', () => {
    const leaves = [
      int,
      int.min(1),
      z.number(),
      z.number().lt(2),
      text,
      text.min(2),
      z.boolean(),
      z.enum(['a', 'bb']),
      z.any(),
    ];
    const { schema } = fc.letrec((tie) => ({
      schema: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom(...leaves),
        tie('schema').map((inner) => inner.nullable()),
        tie('schema').map((inner) => z.array(inner)),
        tie('schema').map((inner) => z.record(text, inner)),
        tie('schema').map((a) => z.strictObject({ a })),
        tie('schema').map((a) => z.strictObject({ a: a.optional() })),
      ),
    }));
    const scalars = [0, 1, 2, 1.5, '', 'a', 'bb', true, null, [], {}];
    const nest = (values) => values.flatMap((value) => [[value], { a: value }, { b: value }]);
    const values = [...scalars, ...nest(scalars), ...nest(nest(scalars))];
    let safe = 0;
    const property = fc.property(schema, schema, (before, after) => {
      if (changes({ input: before }, { input: after }).length > 0) return;
      safe++;
      expect(
        values.filter((value) => before.safeParse(value).success && !after.safeParse(value).success),
      ).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 1500 });
    expect(safe).toBeGreaterThan(50);
  });
});

describe('an output', () => {
  it.each([
    [o({ a: int }), o({ a: int, b: text })],
    [o({ a: z.number().nullable().optional() }), o({ a: int })],
    [z.enum(['a', 'b']), z.enum(['a'])],
    [text.max(5), text],
    [undefined, o({ a: int })],
  ])('may promise more (%#)', (before, after) => {
    expect(changes({ output: before }, { output: after })).toEqual([]);
  });

  it.each([
    ['output.b is gone', o({ a: int, b: int }), o({ a: int })],
    ['output.a may now be missing', o({ a: int }), o({ a: int.optional() })],
    ['output.a may now be null', o({ a: int }), o({ a: int.nullable() })],
    ['output may now be "lost"', z.enum(['open']), z.enum(['open', 'lost'])],
    ['output may now be any value', o({ a: int }), undefined],
  ])('breaks: %s', (change, before, after) => {
    expect(changes({ output: before }, { output: after })).toEqual([change]);
  });
});

describe('a contract', () => {
  const post = (more) => ({ input: o({ a: text }), http: { method: 'POST', path: '/do', ...more } });

  it.each([
    [['the tool "Do" is gone'], {}, { name: 'Other' }],
    [['the tool "Do" is gone'], post(), { ...post(), tool: false }],
    [[], {}, { name: 'Other', tool: { name: 'Do' } }],
    [[], { tool: false }, { name: 'Other' }],
    [['the route POST /do is gone'], post(), post({ method: 'PUT' })],
    [['its fields travel in other parts of the HTTP request'], post(), post({ fields: { a: 'query' } })],
    [[], post(), { ...post({ fields: { b: 'header' } }), input: o({ a: text, b: text.optional() }) }],
    [['it was a request and is a command'], {}, { define: defineCommand }],
    [['it needs approval where it did not'], { approval: () => true }, { approval: true }],
    [[], { approval: true }, {}],
  ])('gives %j', (expected, before, after) => {
    expect(changes(before, after)).toEqual(expected);
  });
});
