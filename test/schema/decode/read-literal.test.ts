import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { readLiteral } from '../../../src/schema/decode/read-literal.js';

const settings = { seed: 2026, numRuns: 1000 };
const read = (text) => readLiteral(text, 64);

const scalar = fc.oneof(
  fc.string({ unit: fc.constantFrom(...'a\'"\\\n\t:,{]é😀 ') }),
  fc.integer(),
  fc.boolean(),
  fc.constant(null),
);
const { container } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, scalar, tie('container')),
  container: fc.oneof(
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.string(), tie('value'), { maxKeys: 3, noNullPrototype: true }),
  ),
}));

/** A value as Python prints it. */
function repr(value) {
  if (typeof value === 'string')
    return `'${JSON.stringify(value)
      .slice(1, -1)
      .replace(/\\.|'/g, (sign) => ({ '\\"': '"', "'": "\\'" })[sign] ?? sign)}'`;
  if (Array.isArray(value)) return `[${value.map(repr).join(', ')}]`;
  if (value === null || typeof value !== 'object')
    return { true: 'True', false: 'False', null: 'None' }[value] ?? String(value);
  return `{${Object.entries(value).map(([key, part]) => `${repr(key)}: ${repr(part)}`)}}`;
}

test.each([
  ['{a: 1, $b_2: [+2,], naïve: (3,),}', { a: 1, $b_2: [2], naïve: [3] }],
  ["{True: 'caf\\xe9\t\u2028'}", { True: 'café\t\u2028' }],
  ["['\\\\x41']", ['\\x41']],
])('reads %s', (text, value) => {
  expect(read(text)).toEqual(value);
});

test.each([
  '[,]',
  '[1,,]',
  '[1 2]',
  '{a}',
  '[a]',
  '[NaN]',
  '[0x10]',
  '[1] // c',
  "['\\d']",
  "['a\nb']",
  '{a:1,"a":2}',
  '[1]"',
])('refuses %j', (text) => {
  expect(read(text)).toBeUndefined();
});

test('reads any value back from JSON or Python, and none that is cut off', () => {
  fc.assert(
    fc.property(container, fc.nat(), (value, cut) => {
      for (const text of [JSON.stringify(value, null, 1), repr(value)]) {
        expect(read(text)).toEqual(value);
        expect(read(text.slice(0, cut % text.length))).toBeUndefined();
      }
    }),
    settings,
  );
});

test('any text is read as JSON would read it, if at all, with work in step with its length', () => {
  const unit = fc.constantFrom(...'[]{}(),:"\'\\ 1-.ex\n', 'None', 'true', '"a"', '"a":');
  const parse = vi.spyOn(JSON, 'parse');
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 12 }), fc.constantFrom(1, 1, 1, 300), (middle, times) => {
      const text = `[${middle.repeat(times)}]`;
      parse.mockClear();
      const value = read(text);
      expect(parse.mock.calls.join().length).toBeLessThanOrEqual(4 * text.length);
      if (value !== undefined) expect(value).toEqual(jsonOr(text, value));
    }),
    settings,
  );
  parse.mockRestore();
});

function jsonOr(text, fallback) {
  try {
    return JSON.parse(text);
  } catch {
    return fallback;
  }
}
