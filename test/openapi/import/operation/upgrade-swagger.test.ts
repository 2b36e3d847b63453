import { importOpenApi } from 'tool-mediator/openapi';
import { toolSchema } from 'tool-mediator/schema';
import { expect, it } from 'vitest';
import { accepts, callMock, fieldsOf, object, text } from '../../support.js';

const importPost = async (post, root = {}, item = {}) =>
  (await importOpenApi({ swagger: '2.0', paths: { '/a': { post, ...item } }, ...root }))[0];
const list = (name, location, collectionFormat?) => ({
  name,
  in: location,
  type: 'array',
  items: text,
  collectionFormat,
});
const Pet = object({ name: text, tag: { ...text, 'x-nullable': true } }, ['name']);
const body = { name: 'pet', in: 'body', required: true, schema: { $ref: '#/definitions/Pet' } };

it.each(['2.0', 2, '2'])(
  'reads the body and the reply of swagger: %j, and leaves the document as it was',
  async (swagger) => {
    const root = { swagger, definitions: { Pet }, responses: { Ok: { schema: { $ref: 'Pet' } } } };
    const post = { parameters: [body], responses: { 200: { $ref: '#/responses/Ok' } } };
    const before = structuredClone([root, post]);
    const contract = await importPost(post, root);
    expect([root, post]).toEqual(before);
    expect([{ name: 'a', tag: null }, {}].map((pet) => accepts(contract.output, pet))).toEqual([true, false]);
    const answer = (response) =>
      response.writeHead(200, { 'content-type': 'application/json' }).end('{"name":"a"}');
    expect(await callMock(contract, { name: 'a', tag: null }, answer)).toMatchObject({
      headers: { 'content-type': 'application/json' },
      body: '{"name":"a","tag":null}',
    });
  },
);

it("takes a body from the path's shared parameters, and lets the operation's media types win", async () => {
  const contract = await importPost(
    {
      consumes: ['application/vnd.pet+json'],
      produces: ['application/json'],
      responses: { 200: { schema: Pet } },
    },
    { definitions: { Pet }, parameters: { body }, consumes: ['text/xml'], produces: ['text/xml'] },
    { parameters: [{ $ref: '#/parameters/body' }] },
  );
  expect([fieldsOf(contract), contract.http.contentType]).toEqual([
    ['name', 'tag'],
    'application/vnd.pet+json',
  ]);
  expect(accepts(contract.output, {})).toBe(false);
});

it('writes lists in their collectionFormat', async () => {
  const formats = ['multi', 'pipes', 'ssv', 'tsv'].map((format) => list(format, 'query', format));
  const contract = await importPost({
    parameters: [
      list('csv', 'query'),
      ...formats,
      list('form', 'formData'),
      list('each', 'formData', 'multi'),
    ],
  });
  const ab = ['a', 'b'];
  expect(toolSchema(contract).properties.tsv.description).toContain('tabs');
  expect(
    await callMock(contract, { csv: ab, multi: ab, pipes: ab, ssv: ab, tsv: 'a\tb', form: ab, each: ab }),
  ).toMatchObject({
    url: '/a?csv=a,b&multi=a&multi=b&pipes=a%7Cb&ssv=a%20b&tsv=a%09b',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: 'form=a,b&each=a&each=b',
  });
});

it("keeps a form's types, limits and required fields", async () => {
  const contract = await importPost({
    parameters: [
      { name: 'q', in: 'query', type: 'integer', maximum: 5 },
      { name: 'size', in: 'formData', required: true, type: 'string', enum: ['S', 'L'] },
      list('tags', 'formData'),
    ],
  });
  expect(toolSchema(contract)).toMatchObject({
    properties: { q: { maximum: 5 }, size: { enum: ['S', 'L'] }, tags: { items: text } },
    required: ['size'],
  });
});

it('sends a file as multipart, whatever `consumes` says', async () => {
  const contract = await importPost(
    { parameters: [{ name: 'photo', in: 'formData', type: 'file' }] },
    { consumes: ['application/json'] },
  );
  const { bytes, headers } = await callMock(contract, { photo: btoa('abc') });
  expect(await (await new Response(bytes, { headers }).formData()).get('photo').text()).toBe('abc');
});

it('does not require the key of a security definition', async () => {
  const key = { name: 'key', in: 'query' };
  const contract = await importPost(
    { parameters: [{ ...key, type: 'string', required: true }] },
    { securityDefinitions: { key: { ...key, type: 'apiKey' } } },
  );
  expect(toolSchema(contract).required).toBeUndefined();
});

it('takes a dereferenced schema that contains itself', async () => {
  const schema = object({ name: text });
  schema.properties.next = schema;
  expect(fieldsOf(await importPost({ parameters: [{ ...body, schema }] }))).toEqual(['name', 'next']);
});

it.each([
  [[body, { ...body, name: 'other' }], 'more than one body'],
  [[body, list('a', 'formData')], 'more than one body'],
  [[{ name: 'a' }], '"in"'],
])('names the operation with the parameters %j', async (parameters, words) => {
  await expect(importPost({ parameters }, { definitions: { Pet } })).rejects.toThrow(
    new RegExp(`"POST /a".*${words}`),
  );
});
