import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitsIn } from '../../../src/tools/call/truncate.js';

test('fitsIn agrees with JSON.stringify to the character', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a"\\\n\0é😀', '\ud800') });
  fc.assert(
    fc.property(fc.oneof(fc.jsonValue(), fc.dictionary(text, text), fc.array(fc.double())), (value) => {
      const { length } = JSON.stringify(value);
      expect([fitsIn(value, length), fitsIn(value, length - 1)]).toEqual([true, false]);
    }),
    { seed: 2026, numRuns: 500 },
  );
});
