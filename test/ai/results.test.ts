import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { forModel } from '../../src/tools/call/result.js';
import { answer } from './support.js';

const cycle = { name: 'a' };
cycle.self = cycle;
const shared = { n: 1 };

test.each([
  [
    { n: 1n, m: new Map([['a', 1]]) },
    { n: '1', m: { a: 1 } },
  ],
  [new Map([[1, new Set([new Date(0)])]]), [[1, ['1970-01-01T00:00:00.000Z']]]],
  [
    [new Uint8Array([104, 105]), Buffer.from('hi'), new Uint16Array([1])],
    ['aGk=', 'aGk=', [1]],
  ],
  [cycle, { name: 'a', self: '[circular reference]' }],
  [
    [shared, shared],
    [{ n: 1 }, { n: 1 }],
  ],
  [{ '\ud800': 'a\udc00' }, { '\ufffd': 'a\ufffd' }],
  [
    [Number.NaN, -Infinity, undefined, () => {}, new Date(Number.NaN)],
    ['NaN', '-Infinity', null, '[function]', '[invalid date]'],
  ],
  [
    { error: new TypeError('FAKE'), later: Promise.resolve(), link: new URL('https://example.com') },
    { error: '[TypeError]', later: '[Promise]', link: 'https://example.com/' },
  ],
  [
    {
      get broken() {
        throw new Error('FAKE');
      },
    },
    { broken: '[unreadable]' },
  ],
  [undefined, null],
])('an awkward result reaches the model: %#', async (result, told) => {
  expect(await answer(result)).toMatchObject({ type: 'json', value: told, kept: told });
});

test('a result nested too deeply for JSON does not break the loop', async () => {
  const deep = Array.from({ length: 50_000 }).reduce((inner) => [inner], 1);
  expect(JSON.stringify((await answer(deep)).value)).toContain('[nested too deeply]');
});

test('the output schema drops undeclared fields, and a wrong result is masked', async () => {
  const print = vi.spyOn(console, 'error').mockImplementation(() => {});
  const output = z.object({ id: z.string() });
  expect((await answer({ id: '1', hash: 'x' }, { output })).value).toEqual({ id: '1' });
  expect((await answer({ id: 1 }, { output })).value).toMatch(
    /^internal: .*may or may not have taken effect/,
  );
  print.mockRestore();
});

test('an undeclared field of a result reaches the model only if the schema allows other keys', () =>
  fc.assert(
    fc.asyncProperty(fc.dictionary(fc.stringMatching(/^x\w*$/), fc.integer()), async (extra) => {
      const result = { ...extra, rows: [{ ...extra, id: 1 }] };
      const seenWith = async (object) =>
        (await answer(result, { output: object({ rows: z.array(object({ id: z.int() })) }) })).value;
      expect(await seenWith(z.object)).toEqual({ rows: [{ id: 1 }] });
      expect(await seenWith(z.looseObject)).toEqual(result);
    }),
    { seed: 11, numRuns: 25 },
  ));

describe('a long result', () => {
  const rows = Array.from({ length: 5000 }, (_, id) => ({ id, name: `row ${id}` }));

  test('keeps whole items and small fields, says what is missing, and stays whole for the application', async () => {
    const { value, kept } = await answer({ rows, total: 5000, cursor: 'abc' });
    const shown = value.result.rows.slice(0, -1);
    expect(value.result).toEqual({
      rows: [...rows.slice(0, shown.length), `[${5000 - shown.length} more items]`],
      total: 5000,
      cursor: 'abc',
    });
    expect(value.note).toContain(`has ${JSON.stringify(kept).length} characters and is cut to 32000`);
    expect(JSON.stringify(value).length).toBeGreaterThan(31_000);
    expect(kept.rows).toEqual(rows);
  });

  test('is not cut inside a character', async () => {
    for (const maxResultChars of [400, 401]) {
      const { value } = await answer('😀'.repeat(1000), {}, { maxResultChars });
      expect(value).toMatch(/^(😀)+… \[\d+ more characters\]/u);
    }
  });

  test('always fits, well-formed', () => {
    const text = fc.string({ unit: 'binary', maxLength: 400, size: 'max' });
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        text,
        fc.jsonValue(),
        fc.array(tie('value')),
        fc.dictionary(fc.string().filter(Boolean), tie('value')),
        fc.dictionary(text, text, { maxKeys: 2 }),
      ),
    }));
    fc.assert(
      fc.property(
        value,
        fc.integer({ min: 300, max: 3000 }),
        fc.option(text, { nil: undefined }),
        (json, room, note) => {
          const shown = forModel({}, json, room, note).value;
          const written = typeof shown === 'string' ? shown : JSON.stringify(shown);
          expect(written.length).toBeLessThanOrEqual(room);
          expect(typeof shown === 'string' ? shown.isWellFormed() : !/(?<!\\)\\ud[89a-f]/.test(written)).toBe(
            true,
          );
        },
      ),
      { seed: 1, numRuns: 400 },
    );
  });

  test('is whole when the cap is off', async () => {
    expect((await answer(rows, {}, { maxResultChars: Infinity })).value).toEqual(rows);
  });
});

describe('a contract shapes what the model sees', () => {
  test('toModel', async () => {
    const tool = { toModel: ({ at }) => `Due ${at.slice(0, 10)}` };
    expect(await answer({ at: new Date(0) }, { tool })).toMatchObject({
      type: 'text',
      value: 'Due 1970-01-01',
      kept: { at: '1970-01-01T00:00:00.000Z' },
    });
  });

  test('a toModel that throws neither fails the call nor shows the result', async () => {
    const onWarning = vi.fn();
    const tool = { toModel: (result) => result.missing.field };
    const { type, value } = await answer({ hash: 'x' }, { tool }, { onWarning });
    expect([type, value]).toEqual(['text', 'The call succeeded, but its result cannot be shown.']);
    expect(onWarning).toHaveBeenCalledWith(expect.stringMatching(/^Get: tool.toModel .* threw "TypeError/));
  });

  test('files go as files, and not as text too', async () => {
    const files = ({ png, pdf }) => [
      { data: png, mediaType: 'image/png' },
      { data: pdf, mediaType: 'application/pdf', filename: 'a.pdf' },
    ];
    const { type, value } = await answer(
      { png: new Uint8Array([1]), pdf: 'Ag==', pages: 1 },
      { tool: { files } },
    );
    expect(type).toBe('content');
    expect(value).toMatchObject([
      { type: 'text', text: '{"png":"[attached]","pdf":"[attached]","pages":1}' },
      { mediaType: 'image/png' },
      { mediaType: 'application/pdf', filename: 'a.pdf' },
    ]);
    expect(JSON.stringify(value.slice(1))).toMatch(/AQ==.*Ag==/);
  });
});

test('an instance with only private fields does not pass for an empty object', async () => {
  class Money {
    #cents = 5;
    get cents() {
      return this.#cents;
    }
  }
  expect((await answer({ total: new Money(), rest: {} })).value).toEqual({ total: '[Money]', rest: {} });
});

test('of many large entries, some are kept whole rather than a stump of each', async () => {
  const entry = { text: 'x'.repeat(3000), more: 'y'.repeat(3000) };
  const { value } = await answer(Object.fromEntries(Array.from({ length: 300 }, (_, id) => [id, entry])));
  expect(value.result).toMatchObject({ 0: entry, '…': '[295 more fields]' });
});
