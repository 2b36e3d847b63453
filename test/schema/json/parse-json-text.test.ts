import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJsonText } from '../../../src/schema/json/parse-json-text.js';

test.each([
  ['{"id":1234567890123456789}', { id: '1234567890123456789' }],
  ['[-9007199254740993,9007199254740991]', ['-9007199254740993', 9007199254740991]],
  ['1234567890123456800', '1234567890123456800'],
  ['12345678901234567890.25', '12345678901234567890.25'],
  ['1e999', '1e999'],
  ['[100000000000000000000,6.02214076e23,0.10000000000000001]', [1e20, 6.02214076e23, 0.1]],
  ['["\\"1234567890123456789\\\\",1234567890123456789]', ['"1234567890123456789\\', '1234567890123456789']],
])('reads %s', (text, value) => {
  expect(parseJsonText(text)).toEqual(value);
});

test.each(['{1234567890123456789:1}', '[01234567890123456789]', '[1234567890123456789', ''])(
  'throws on %j, as JSON.parse does',
  (text) => {
    expect(() => parseJsonText(text)).toThrow(SyntaxError);
  },
);

test('every integer keeps its digits, and its neighbours are untouched', () => {
  const small = fc.jsonValue().filter((value) => !/\d{16}/.test(JSON.stringify(value)));
  fc.assert(
    fc.property(fc.bigInt(), small, (id, other) => {
      const json = JSON.stringify(other);
      const [before, read, after] = parseJsonText(`[${json},${id},${json}]`);
      expect([BigInt(read), String(read)]).toEqual([id, String(id)]);
      expect([before, after]).toEqual([JSON.parse(json), JSON.parse(json)]);
    }),
    { seed: 2026, numRuns: 500 },
  );
});
