import fc from 'fast-check';
import { fits } from '../../../src/schema/decode/decode.js';
import { alternatives, annotation, resolve } from '../../../src/schema/shape/shape.js';

const FORMATS = {
  date: '2027-03-01',
  'date-time': '2027-03-01T09:00:00Z',
  email: 'ada@example.com',
  uuid: '5b2f3c1e-8a47-4d0b-9c55-0e6f1a2b3c4d',
  uri: 'https://example.com/a?b=c&d',
};

/** A value of a shape, with its optional fields down to `levels` deep. Plain text has signs that need escaping. */
export function sampleOf(shape, levels) {
  const concrete = resolve(shape);
  const {
    minimum,
    exclusiveMinimum = 0,
    maximum = Infinity,
    minItems = 0,
    maxItems = 2,
  } = concrete.rules ?? {};
  switch (concrete.kind) {
    case 'union': {
      for (const option of alternatives(concrete)) {
        const value = sampleOf(option, levels);
        if (value !== null && fits(shape, value)) return value;
      }
      return null;
    }
    case 'object':
      return Object.fromEntries(
        [...concrete.fields]
          .filter(([, { required }]) => required || levels > 0)
          .map(([key, field]) => [key, sampleOf(field.shape, levels - 1), field])
          .filter(([, value, field]) => field.required || fits(field.shape, value)),
      );
    case 'array': {
      const wanted = concrete.rules?.uniqueItems ? 1 : Math.min(2, maxItems);
      return Array(Math.max(minItems, levels < -2 ? 0 : wanted))
        .fill(0)
        .map(() => sampleOf(concrete.items, levels));
    }
    case 'enum':
      return concrete.values[0];
    case 'integer':
    case 'number':
      return Math.min(maximum, Math.max(minimum ?? 1, exclusiveMinimum + 1));
    case 'boolean':
      return true;
    case 'null':
      return null;
    default:
      return textOf(concrete.rules ?? {}, annotation(shape, 'description'));
  }
}

function textOf({ format, pattern, minLength = 0, maxLength = Infinity }, description) {
  if (FORMATS[format]) return FORMATS[format];
  if (/base64/.test(description)) return btoa('a,b');
  if (!pattern) return 'a&b=c d'.padEnd(minLength, 'x').slice(0, maxLength);
  const matches = fc.sample(fc.stringMatching(new RegExp(pattern)), { seed: 1, numRuns: 20 });
  return matches.find(({ length }) => length >= Math.max(minLength, 1) && length <= maxLength);
}
