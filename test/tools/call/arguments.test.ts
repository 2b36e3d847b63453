import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { decode } from '../../../src/schema/decode/decode.js';
import { call } from '../../schema/support.js';

vi.mock('../../../src/schema/decode/decode.js', { spy: true });

const o = (field) => z.object({ field });

test.each([
  ['plain', z.array(z.object({ n: z.int().nullable() })), [{ n: 1 }, { n: null }], 0],
  ['in a union with no tag', z.union([z.int(), z.string()]), 'a', 1],
  ['repaired', z.int(), '1', 1],
  ['a date, as JSON and then revived,', z.date(), '2027-03-01T09:00:00Z', 2],
])('a value that is %s is decoded no more than it must be', async (_name, field, sent, count) => {
  decode.mockClear();
  expect((await call(o(field), { field: sent })).got).toBeDefined();
  expect(decode).toHaveBeenCalledTimes(count);
});

test('neither a handler nor a preprocessor can change the history', async () => {
  const line = z.object({ n: z.int() });
  const doubled = z.preprocess((value) => Object.assign(value, { n: value.n * 2 }), line);
  for (const item of [line, line.loose(), z.unknown(), doubled]) {
    const { got, history } = await call(o(z.array(item)), { field: [{ n: 1 }] });
    got.field[0].n = 9;
    got.field.push(0);
    expect(history).toEqual({ field: [{ n: 1 }] });
  }
});

test('arguments that were past a limit stay refused when they come back in a history', async () => {
  const input = z.record(z.string(), z.string());
  const { history, told } = await call(input, { a: 'x'.repeat(200) }, { maxInputBytes: 100 });
  expect(await call(input, history)).toEqual({ history, told });
});
