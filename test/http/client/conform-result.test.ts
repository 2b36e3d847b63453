import { createMediator } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { viaHttp } from 'tool-mediator/http';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { importOne, jsonOf, ref, text } from '../../openapi/support.js';
import { act, mockApi } from '../support.js';

const Pet = {
  type: 'object',
  required: ['id'],
  properties: {
    id: { type: 'integer' },
    state: { ...text, enum: ['new', 'sold'] },
    young: { type: 'array', items: { oneOf: [{ type: 'null' }, ref('Pet')] } },
  },
};
const operation = (method) =>
  importOne(
    `${method} /pets`,
    { operationId: 'Act', responses: { 200: jsonOf(ref('Pet')) } },
    { Pet },
    { approval: false },
  );

/** A mediator whose server gives this reply, and what `onError` has heard. */
async function replying(contract, body) {
  const { baseUrl } = await mockApi((response) =>
    response.writeHead(200, { 'content-type': 'application/json' }).end(body),
  );
  const heard = [];
  const mediator = createMediator()
    .onError(({ message }) => heard.push(message))
    .handle(contract, viaHttp({ baseUrl }));
  return { mediator, heard, call: () => mediator.request(contract) };
}

it.each([
  ['{"id":"7"}', { id: '7' }],
  ['{}', {}],
  ['OK', 'OK'],
  ['', undefined],
])('does not fail a write whose reply is %j, and tells onError', async (body, expected) => {
  const { call, heard } = await replying(await operation('post'), body);
  expect(await call()).toEqual(expected);
  expect(heard).toEqual([expect.stringContaining('Invalid output for Act')]);
});

it('lets a read have a new value in an enum, at any depth', async () => {
  const reply = { id: 1, young: [{ id: 2, state: 'lent' }] };
  const { call, heard } = await replying(await operation('get'), JSON.stringify(reply));
  expect(await call()).toEqual(reply);
  expect(heard).toEqual([expect.stringContaining('young[0].state')]);
});

it.each(['{"id":"7"}', '{"state":"lent"}', 'OK', ''])('fails a read whose reply is %j', async (body) => {
  const { call } = await replying(await operation('get'), body);
  await expect(call()).rejects.toMatchObject({ code: 'invalid_output' });
});

it('says nothing of a reply that fits', async () => {
  const { call, heard } = await replying(await operation('post'), '{"id":1,"added":true}');
  expect([await call(), heard]).toEqual([{ id: 1, added: true }, []]);
});

it('still keeps undeclared fields from a model', async () => {
  const { mediator } = await replying(await operation('post'), '{"id":1,"state":"lent","hash":"x"}');
  const result = await toTools(mediator).Act.execute({}, { toolCallId: '1', messages: [] });
  expect(result).toEqual({ id: 1, state: 'lent' });
});

it('holds a write to a Zod schema, whose types code relies on', async () => {
  const { call } = await replying(act('POST /pets', undefined, { output: z.object({ id: z.int() }) }), '{}');
  await expect(call()).rejects.toMatchObject({ code: 'invalid_output' });
});

it('passes on a read that has null for an optional field, at any depth', async () => {
  const body = '{"id":1,"state":null,"young":[null,{"id":2,"young":null}]}';
  const { call, heard } = await replying(await operation('get'), body);
  expect(await call()).toEqual({ id: 1, young: [null, { id: 2 }] });
  expect(heard).toEqual([expect.stringContaining('state')]);
});

it('reads null as missing where a Zod field is optional but not nullable', async () => {
  const item = z.object({ at: z.date().optional(), note: z.string().nullish(), n: z.int().default(3) });
  const contract = act('GET /pets', undefined, { output: z.array(item) });
  const { call } = await replying(
    contract,
    '[{"at":null,"note":null,"n":null},{"at":"1970-01-01T00:00:00Z"}]',
  );
  expect(await call()).toEqual([
    { note: null, n: 3 },
    { at: new Date(0), n: 3 },
  ]);
});

it('still refuses null for a required Zod field', async () => {
  const { call } = await replying(
    act('GET /a', undefined, { output: z.object({ id: z.int() }) }),
    '{"id":null}',
  );
  await expect(call()).rejects.toMatchObject({ code: 'invalid_output' });
});
