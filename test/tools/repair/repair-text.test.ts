import fc from 'fast-check';
import { expect, test } from 'vitest';
import { repairText } from '../../../src/tools/repair/repair-text.js';

const SEEDED = { seed: 1, numRuns: 300 };
const WRAPPERS = [
  (text) => `${text}<|endoftext|>`,
  (text) => `${text}\n<|eot_id|>`,
  (text) => `${text}<｜tool▁call▁end｜>`,
  (text) => `${text}</s>`,
  (text) => `<tool_call>\n${text}\n</tool_call>`,
  (text) => `\`\`\`json\n${text}\n\`\`\``,
  (text) => `\`\`\`json\n${text}}\n\`\`\``,
  (text) => `\ufeff${text}`,
  (text) => `${text}${text}`,
  (text) => `{}${text}`,
  (text) => `${text}}`,
  (text) => `${text}]`,
  (text) => `${text};`,
];
const tricky = fc.string({ unit: fc.constantFrom(...'{}[]"\'\\,: \na`', '<|end|>', 'None', '\u2028') });
const { object } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(tricky, fc.integer(), fc.boolean(), fc.constant(null)),
    fc.array(tie('value'), { maxLength: 3 }),
    tie('object'),
  ),
  object: fc.dictionary(tricky, tie('value'), { minKeys: 1, maxKeys: 3, noNullPrototype: true }),
}));

test.each([
  ['{"id":7,}', { id: 7 }],
  ['{"ids":[1,2,],}', { ids: [1, 2] }],
  ["{'id': 7, 'rush': True, 'note': None}", { id: 7, rush: true, note: null }],
  ['{id: 7}', { id: 7 }],
  ['{"note":"one\ntwo\r\n\tthree"}', { note: 'one\ntwo\r\n\tthree' }],
  ['{"note":"it\\\'s"}', { note: "it's" }],
  ['{"a":1,"b":2} {"b":2,"a":1}', { a: 1, b: 2 }],
  ['{}<|call|>', {}],
  ['{}{}', {}],
  ['{"lines": \\n[1, 2]\\n}', { lines: [1, 2] }],
])('%j is read', (text, value) => {
  expect(repairText(text)).toEqual(value);
});

test.each([
  ['{"id":7', 'cut off'],
  ['{"note":"Refund 1}', 'cut off inside a string'],
  ['{"id":7},', 'perhaps cut off before another call'],
  ['{"id":7}{"id":', 'cut off in a second object'],
  ['{}{"id":7', 'cut off after an empty object'],
  ['{"id":7<|endoftext|>', 'cut off by a control token'],
  ['{"id":7}{"id":8}', 'two objects that differ'],
  ['{"id":7}{}', 'two objects that differ'],
  ['{"id":7},"rush":true}', 'closed too early'],
  ['{"id":7} but only if it is unpaid', 'followed by words'],
  ['Do not send {"id":7}', 'preceded by words'],
  ['{"id":7,"id":8,}', 'a repeated key'],
  ['{"note":"say "hi"",}', 'unescaped quotes'],
  ['{"path":"C:\\Users",}', 'an unknown escape'],
  ['{"id":1234567890123456789,}', 'a number that would be rounded'],
  ['{"id":1\\n2}', 'two numbers'],
  ['{"id":1\\}', 'a stray backslash'],
  ['{"total":2+2}', 'a sum'],
  ['{"ids":[1,2,...]}', 'an ellipsis'],
  ['{"id":}', 'a missing value'],
  ['<|endoftext|>', 'no arguments at all'],
])('%j is refused: %s', (text) => {
  expect(repairText(text)).toBeUndefined();
});

test('any object comes out of any wrapping unchanged', () => {
  fc.assert(
    fc.property(object, fc.constantFrom(...WRAPPERS), (value, wrap) => {
      expect(repairText(wrap(JSON.stringify(value)))).toEqual(value);
    }),
    SEEDED,
  );
});

test('no text that is cut off is ever completed', () => {
  fc.assert(
    fc.property(object, fc.constantFrom('', '<|endoftext|>', '\n```'), (value, ending) => {
      const text = JSON.stringify(value);
      const cuts = Array.from({ length: text.length }, (_, end) => text.slice(0, end) + ending);
      expect(cuts.filter((cut) => repairText(cut))).toEqual([]);
    }),
    SEEDED,
  );
});

test('any text gives an object or nothing', () => {
  fc.assert(
    fc.property(fc.oneof(tricky, fc.string({ unit: 'binary' })), (text) => {
      expect(Object.prototype.toString.call(repairText(`{${text}}`))).toMatch(/Object|Undefined/);
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});

test.each(['{', '{"a":', '<|', '"', '\\', '{} ', '{"a":[', ' '])('a long run of %j ends', (unit) => {
  expect(repairText(`${unit.repeat(100_000)}x`)).toBeUndefined();
});

test('the limits on size and depth apply', () => {
  expect(repairText('{"a":{"b":1},}', { maxInputDepth: 1 })).toBeUndefined();
  expect(repairText('{"a":{"b":1},}', { maxInputBytes: 10 })).toBeUndefined();
});
