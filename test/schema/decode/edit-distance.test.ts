import fc from 'fast-check';
import { distance } from 'fastest-levenshtein';
import { expect, test } from 'vitest';
import { editDistance } from '../../../src/schema/decode/edit-distance.js';

test('agrees with fastest-levenshtein', () => {
  const name = fc.string({ unit: fc.constantFrom(...'abc😀') });
  fc.assert(
    fc.property(name, name, (from, to) => {
      expect(editDistance(from, to)).toBe(distance(from, to));
    }),
    { seed: 13, numRuns: 500 },
  );
});
