import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { canonical } from '../../../src/middleware/storage/canonical.js';

it('tells look-alikes apart', () => {
  const values = [
    1,
    '1',
    1n,
    '1n',
    [1],
    ['1'],
    [[1]],
    new Set([1]),
    new Uint8Array([1]),
    new Int8Array([1]),
    new Date(1),
    new Date(1).toISOString(),
    'Date(1)',
    null,
    undefined,
    'null',
    Number.NaN,
    0,
    -0,
    [],
    {},
    [undefined],
    new Map(),
    new Set(),
    ['a,b'],
    ['a', 'b'],
    ['b', 'a'],
    { a: 1 },
    { a: null },
    new Map([['a', 1]]),
    { 'a":1,"b': 2 },
    { a: 1, b: 2 },
    new URL('a:b'),
    'a:b',
    /a/,
    /a/g,
    '\ud800',
    '\ud801',
    JSON.parse('{"__proto__":1}'),
    { [Symbol.for('a')]: 1 },
  ];
  expect(new Set(values.map((value) => canonical(value))).size).toBe(values.length);
});

it('takes a key that holds undefined for one that is absent', () => {
  expect(canonical({ a: 1, b: undefined })).toBe(canonical({ a: 1 }));
});

it('ignores the order of keys and members', () => {
  expect(
    canonical({
      a: new Set([1, 2]),
      b: new Map([
        [1, 2],
        [3, 4],
      ]),
    }),
  ).toBe(
    canonical({
      b: new Map([
        [3, 4],
        [1, 2],
      ]),
      a: new Set([2, 1]),
    }),
  );
});

it('keys what is not plain data by identity', () => {
  class Money {}
  class Tagged extends Map {}
  for (const make of [() => new Money(), () => new Tagged(), () => () => {}, () => Symbol('s')]) {
    const value = make();
    expect(canonical({ value })).toBe(canonical({ value }));
    expect(canonical({ value })).not.toBe(canonical({ value: make() }));
  }
});

it('ends on a cycle', () => {
  const cycle = { inner: {} };
  cycle.inner.back = cycle;
  expect(canonical(cycle)).toBe(canonical(structuredClone(cycle)));
});

it('gives the same text exactly to equal values', () => {
  const values = fc.anything({
    maxDepth: 2,
    maxKeys: 2,
    key: fc.constantFrom('a', 'b', '"'),
    values: [fc.constantFrom(0, 1, '1', ',', null, 1n)],
    withMap: true,
    withSet: true,
  });
  fc.assert(
    fc.property(values, values, (a, b) => {
      expect(canonical(structuredClone(a))).toBe(canonical(a));
      expect(canonical(a) === canonical(b)).toBe(isDeepStrictEqual(a, b));
    }),
    { seed: 1, numRuns: 2_000 },
  );
});
