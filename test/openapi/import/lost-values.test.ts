import { importOpenApi } from 'tool-mediator/openapi';
import { toolSchema } from 'tool-mediator/schema';
import { expect, it } from 'vitest';
import { json } from '../../http/support.js';
import { callAsModel, documentOf, importOne, jsonOf, object, text } from '../support.js';

async function post(operation, input, reply = {}) {
  return callAsModel(await importOne('post /a', operation), input, (response) => json(response, 200, reply));
}

it('shows a model the fields of every option that a reply fits, and no others', async () => {
  const option = (key) => object({ [key]: text, rows: { type: 'array', items: object({ [key]: text }) } });
  const responses = { 200: jsonOf({ anyOf: [option('a'), option('b')] }) };
  const reply = { a: '1', b: '2', c: '3', rows: [{ a: '4', b: '5', c: '6' }] };
  const { told } = await post({ responses }, {}, reply);
  expect(told).toEqual({ a: '1', b: '2', rows: [{ a: '4', b: '5' }] });
});

it('warns a model of a reply that has only undeclared fields', async () => {
  const responses = { 200: jsonOf(object({ id: text })) };
  const readOf = async (reply) => (await post({ responses }, {}, reply)).told;
  expect(await readOf({ error: 'declined' })).toEqual({
    result: {},
    note: expect.stringMatching('may be an error'),
  });
  expect(await readOf({ id: '1', more: 2 })).toEqual({ id: '1' });
  expect(await readOf({})).toEqual({});
});

const listed = (more) => ({
  parameters: [{ name: 'ids', in: 'query', schema: { type: 'array', items: text }, ...more }],
});

it.each([
  [{ required: true }, [], 'cannot be empty'],
  [{ style: 'pipeDelimited', explode: false }, ['a|b'], 'is separated by "|"'],
  [{ style: 'spaceDelimited', explode: false }, ['a b', 'c'], 'is separated by " "'],
])('does not send a list that the server would misread: %j', async (parameter, ids, why) => {
  expect(await post(listed(parameter), { ids })).toEqual({
    told: expect.stringContaining(why),
  });
});

it.each([
  [{}, [], '/a'],
  [{ explode: false }, ['a,b', 'c'], '/a?ids=a%2Cb,c'],
  [{ style: 'pipeDelimited', explode: false }, ['a b', 'c'], '/a?ids=a%20b%7Cc'],
])('sends any other list: %j', async (parameter, ids, url) => {
  expect((await post(listed(parameter), { ids })).url).toBe(url);
});

it.each([
  ['{type: string, enum: [1.10, 007, 1e3, 2]}', { enum: ['1.10', '007', '1e3', '2'] }],
  ['{type: string, default: 2.0, maxLength: 5}', { default: '2.0', maxLength: 5 }],
  ['{type: number, enum: [1.10]}', { enum: [1.1] }],
  ['{type: integer, enum: [1234567890123456789]}', { enum: ['1234567890123456789'] }],
  ['{"type":"string","enum":[1234567890123456789]}', { enum: ['1234567890123456789'] }],
])('keeps every digit of the values in %s', async (schema, expected) => {
  const parameters = [{ name: 'v', in: 'query', schema: 'SCHEMA' }];
  const source = JSON.stringify(documentOf({ '/a': { get: { parameters } } })).replace('"SCHEMA"', schema);
  const [contract] = await importOpenApi(source);
  expect(toolSchema(contract).properties.v).toMatchObject(expected);
});

it('warns that a GET loses its required body', async () => {
  const warnings = [];
  const requestBody = { required: true, ...jsonOf(object({ query: text })) };
  await importOne(
    'get /a',
    { requestBody },
    {},
    {
      onWarning: (message) => warnings.push(message),
    },
  );
  expect(warnings).toEqual([expect.stringMatching(/^getA is imported without the body/)]);
});
