import { expect, it } from 'vitest';
import { decode, encode } from '../../src/stores/codec.js';

it('reads version 1', () => {
  expect(
    decode('1:[{"at":1,"total":2,"none":-1},["Date","2026-01-02T00:00:00.000Z"],["BigInt","9"]]'),
  ).toStrictEqual({ at: new Date('2026-01-02'), total: 9n, none: undefined });
});

it.each([undefined, null, Number.NaN, new Map([[1n, new Set([new Date(1)])]]), new Uint8Array([1, 2])])(
  'round-trips %o',
  (value) => {
    expect(decode(encode(value))).toStrictEqual(value);
  },
);

it('brings a Buffer back as one, and stores its own bytes, not the pool behind it', () => {
  const text = encode(Buffer.from('abc'));
  expect(text).toBe('1:[["Buffer",1],["Uint8Array",2],["ArrayBuffer","YWJj"]]');
  expect(decode<Buffer>(text).toString()).toBe('abc');
});

it('never misreads another version or foreign text', () => {
  expect(() => decode('11:[1]')).toThrow('format version 11');
  expect(() => decode('[1]')).toThrow('no format version');
});

it('names the part that cannot be stored', () => {
  expect(() => encode({ order: { save() {} } })).toThrow('.order.save');
});
