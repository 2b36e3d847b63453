import { describe, expect, it } from 'vitest';
import { accepts, callAsModel, importOne, jsonOf, object, ref, text } from '../../support.js';

const taking = (value, schemas?) => importOne('post /a', { requestBody: jsonOf(object({ value })) }, schemas);

describe('oneOf', () => {
  it.each([
    [[object({ a: text }), object({ b: text })], { a: 'x' }],
    [[object({ a: text }, ['a']), object({ a: text, b: text }, ['a'])], { a: 'x', b: 'y' }],
    [[{ type: 'integer' }, { type: 'number' }], 1],
    [[text, { ...text, enum: ['a'] }], 'a'],
  ])('takes a value that fits several options: %#', async (oneOf, value) => {
    expect(JSON.parse((await callAsModel(await taking({ oneOf }), { value })).body)).toEqual({ value });
  });

  it('still means "only one" among required properties', async () => {
    const { input } = await taking({
      ...object({ a: text, b: text }),
      oneOf: [{ required: ['a'] }, { required: ['b'] }],
    });
    expect([{ a: 'x' }, { a: 'x', b: 'y' }, {}].map((value) => accepts(input, { value }))).toEqual([
      true,
      false,
      false,
    ]);
  });

  it('holds beside an anyOf', async () => {
    const { input } = await taking({ oneOf: [{ enum: [1, 2] }, { enum: [2] }], anyOf: [{ enum: [2, 3] }] });
    expect([1, 2, 3].map((value) => accepts(input, { value }))).toEqual([false, true, false]);
  });
});

describe('an enum that contradicts its type', () => {
  it.each([
    [{ type: 'integer', enum: ['1', '2'] }, 1, 3],
    [{ type: 'number', enum: ['0.5', 1] }, 0.5, '0.5'],
    [{ type: 'boolean', enum: ['true'] }, true, false],
    [{ type: ['string', 'null'], enum: [1, null] }, '1', 1],
    [{ type: 'integer', const: '7' }, 7, '7'],
    [{ allOf: [ref('Whole')], enum: ['1'] }, 1, 2],
    [{ type: 'integer', enum: ['Low', 'High'] }, 'Low', 0],
    [{ type: 'integer', enum: ['9007199254740993'] }, '9007199254740993', 2 ** 53],
    [{ type: 'object', enum: ['a'] }, 'a', {}],
    [{ type: 'array', items: text, enum: ['a', 'b'] }, ['a'], ['c']],
    [{ type: 'array', items: ref('Whole'), enum: ['1'] }, [1], [2]],
    [{ type: 'string', enum: [] }, 'a', 1],
    [{ type: 'string', enum: ['a'], nullable: true }, null, 'b'],
  ])('can be called: %j', async (schema, good, bad) => {
    const contract = await taking(schema, { Whole: { type: 'integer' } });
    expect(JSON.parse((await callAsModel(contract, { value: good })).body)).toEqual({ value: good });
    expect(accepts(contract.input, { value: bad })).toBe(false);
  });
});
