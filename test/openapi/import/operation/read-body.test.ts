import { toolSchema } from 'tool-mediator/schema';
import { describe, expect, it } from 'vitest';
import {
  accepts,
  callAsModel,
  fieldsOf,
  importOne,
  jsonOf,
  object,
  query,
  ref,
  text,
} from '../../support.js';

const file = { type: 'string', format: 'binary' };
const inEach = (types, schema) => ({ content: Object.fromEntries(types.map((type) => [type, { schema }])) });

describe('the media type', () => {
  const [JSON_PATCH, MERGE_PATCH] = ['application/json-patch+json', 'application/merge-patch+json'];
  const list = { type: 'array', items: object({ op: text }) };

  it.each([
    ['patch', [JSON_PATCH, MERGE_PATCH], ref('A'), MERGE_PATCH],
    ['patch', [MERGE_PATCH, JSON_PATCH], list, JSON_PATCH],
    ['patch', [JSON_PATCH, 'application/json'], list, JSON_PATCH],
    ['post', [JSON_PATCH, 'application/json', 'text/json'], list, 'application/json'],
    ['post', ['application/*+json', 'application/vnd.a+json'], ref('A'), 'application/vnd.a+json'],
    ['post', [JSON_PATCH, 'application/xml'], ref('A'), JSON_PATCH],
    ['post', ['multipart/form-data', 'application/json'], ref('A'), 'application/json'],
  ])('fits the schema: %s %j', async (method, types, schema, expected) => {
    const { http } = await importOne(
      `${method} /a`,
      { requestBody: inEach(types, schema) },
      { A: object({ a: text }) },
    );
    expect([http.body, http.contentType ?? 'application/json']).toEqual([undefined, expected]);
  });
});

describe('an upload', () => {
  const MULTIPART = 'multipart/form-data';
  const photo = `data:image/png;name=cat.png;base64,${btoa('abc')}`;

  it.each([
    ['a plain field', [MULTIPART], object({ photo: file })],
    ['a form that is also offered as JSON', ['application/json', MULTIPART], object({ photo: file })],
    ['a nullable field', [MULTIPART], object({ photo: { anyOf: [file, { type: 'null' }] } })],
    [
      'a described reference',
      [MULTIPART],
      object({ photo: { allOf: [ref('File')], description: 'A photo' } }),
    ],
    ['the manner of 3.1', [MULTIPART], object({ photo: { contentMediaType: 'application/octet-stream' } })],
    ['an open form', [MULTIPART], { ...object({ photo: file }), additionalProperties: true }],
    [
      'one of several forms',
      [MULTIPART],
      { oneOf: [object({ photo: file }, ['photo']), object({ url: text }, ['url'])] },
    ],
  ])('has the name and type that a model gives it, in %s', async (_, types, schema) => {
    const contract = await importOne('post /a', { requestBody: inEach(types, schema) }, { File: file });
    expect(toolSchema(contract).properties.photo.description).toContain('data:');
    const { bytes, headers } = await callAsModel(contract, { photo });
    const sent = (await new Response(bytes, { headers }).formData()).get('photo');
    expect([sent.name, sent.type, await sent.text()]).toEqual(['cat.png', 'image/png', 'abc']);
  });

  it('tells a model which types are taken', async () => {
    const media = {
      schema: object({ photos: { type: 'array', items: file } }),
      encoding: { photos: { contentType: 'image/png, image/gif' } },
    };
    const contract = await importOne('post /a', { requestBody: { content: { [MULTIPART]: media } } });
    expect(toolSchema(contract).properties.photos.items.description).toContain('image/png, image/gif');
  });
});

describe('an optional body with required fields', () => {
  const body = jsonOf(object({ reason: text, note: text }, ['reason']));

  it.each([
    ['says so', 'post /a', false, {}],
    ['does not say, at a path with a placeholder', 'post /a/{id}/cancel', undefined, { id: '1' }],
  ])('can be left out, but not half sent, if it %s', async (_, address, required, input) => {
    const contract = await importOne(address, { requestBody: { ...body, required } });
    expect(toolSchema(contract).properties.reason.description).toBe('Required, unless no body is sent');
    const { body: sent, headers } = await callAsModel(contract, input);
    expect([sent, headers['content-type']]).toEqual(['', undefined]);
    expect((await callAsModel(contract, { ...input, reason: 'r' })).body).toBe('{"reason":"r"}');
    expect(await callAsModel(contract, { ...input, note: 'n' })).toEqual({
      told: expect.stringContaining('reason'),
    });
  });

  it('is required if it does not say, at a path with no placeholder', async () => {
    const contract = await importOne('post /a', { requestBody: body, parameters: [query('q', text)] });
    expect(toolSchema(contract).required).toEqual(['reason']);
  });
});

describe('a property that is required and read-only', () => {
  const stored = { type: 'integer', readOnly: true };
  const requestBody = {
    required: true,
    ...jsonOf(object({ id: stored, version: stored, views: stored, name: text }, ['id', 'version', 'name'])),
  };

  it.each([
    ['put /a', ['name', 'id', 'version']],
    ['patch /a/{id}', ['id', 'name', 'version']],
    ['post /a', ['name', 'version']],
  ])('may be sent with %s, and need not be', async (address, fields) => {
    const contract = await importOne(address, { requestBody });
    expect(fieldsOf(contract)).toEqual(fields);
    const input = address.includes('{') ? { id: '1', name: 'a' } : { name: 'a' };
    expect((await callAsModel(contract, input)).body).toBe('{"name":"a"}');
    expect((await callAsModel(contract, { ...input, version: 3 })).body).toBe('{"name":"a","version":3}');
  });

  it('may be sent in a body that is one field', async () => {
    const contract = await importOne('put /a', { requestBody, parameters: [query('name', text)] });
    expect((await callAsModel(contract, { body: { name: 'a', version: 3 } })).body).toBe(
      '{"name":"a","version":3}',
    );
  });

  it.each([
    [{ ...object({ id: stored, a: text }), oneOf: [{ required: ['id', 'a'] }] }],
    [{ required: ['id'], oneOf: [object({ id: stored, a: text })] }],
  ])('is not required across a oneOf: %#', async (schema) => {
    const { input } = await importOne('post /a', { requestBody: jsonOf(schema) });
    expect(accepts(input, { body: { a: 'a' } })).toBe(true);
  });
});
