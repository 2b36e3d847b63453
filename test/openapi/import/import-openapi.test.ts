import { readFileSync } from 'node:fs';
import { createMediator } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { viaHttp } from 'tool-mediator/http';
import { importOpenApi } from 'tool-mediator/openapi';
import { toolSchema } from 'tool-mediator/schema';
import { describe, expect, it } from 'vitest';
import { client, collect, json, mockApi } from '../../http/support.js';
import {
  accepts,
  callMock,
  documentOf,
  fieldsOf,
  importOne,
  jsonOf,
  object,
  query,
  ref,
  text,
} from '../support.js';

const library = readFileSync(new URL('library.yaml', import.meta.url));
const [ListBooks, AddBook, DeleteBook] = await importOpenApi(library);

describe('operations', () => {
  it('become tools, of which those that write need approval', () => {
    expect([ListBooks, AddBook, DeleteBook]).toMatchObject([
      { kind: 'request', name: 'list-books', tool: { readOnly: true } },
      { kind: 'request', name: 'addBook', approval: true, description: 'POST /books' },
      { kind: 'command', name: 'deleteBooksById', approval: true, tool: { destructive: true } },
    ]);
    expect(ListBooks.approval).toBeUndefined();
  });

  it.each([
    [false, [false, false, false]],
    [true, [true, true, true]],
    [({ method }) => method === 'DELETE', [false, false, true]],
    [() => undefined, [true, true, true]],
  ])('take the word of the user on approval: %#', async (approval, expected) => {
    expect((await importOpenApi(library, { approval })).map((contract) => !!contract.approval)).toEqual(
      expected,
    );
  });

  it('take unlessKnown and trusted, and refuse a misspelt field', async () => {
    const guarding = (field) =>
      importOpenApi(library, {
        approval: ({ method }) => method === 'DELETE' && { unlessKnown: [field] },
        trusted: ({ writes }) => !writes && ['id'],
      });
    expect((await guarding('id')).map(({ approval, tool }) => [approval, tool.trusted])).toEqual([
      [undefined, ['id']],
      [undefined, undefined],
      [{ unlessKnown: ['id'] }, undefined],
    ]);
    await expect(guarding('di')).rejects.toThrow('unlessKnown names "di"');
  });

  it('get names that stay apart as tools, and that a filter does not change', async () => {
    const document = documentOf({
      '/a': { get: {}, put: { operationId: 'pets.list' }, post: { operationId: 'pets_list' } },
      '/b': { get: { operationId: 'getA' }, put: { operationId: 'pets.list', tags: ['b'] } },
    });
    const contracts = await importOpenApi(document);
    expect(contracts.map(({ name }) => name)).toEqual([
      'getA_2',
      'pets.list',
      'pets_list_2',
      'getA',
      'pets.list_3',
    ]);
    const mediator = createMediator();
    for (const contract of contracts) mediator.handle(contract, viaHttp({ baseUrl: 'http://127.0.0.1' }));
    expect(Object.keys(toTools(mediator, { onWarning() {} }))).toHaveLength(5);
    expect(await importOpenApi(document, { filter: ({ tags }) => tags.includes('b') })).toMatchObject([
      { name: 'pets.list_3' },
    ]);
  });

  it('are not all imported because of a misspelt filter', async () => {
    await expect(importOpenApi(library, { filtre: () => false })).rejects.toThrow('"filtre" is not one of');
  });

  it('can be called with no input when they take none', async () => {
    expect((await callMock(await importOne('get /a', {}), undefined)).url).toBe('/a');
    expect((await callMock(await importOne('get /a', {}), {})).url).toBe('/a');
  });
});

describe('schemas', () => {
  it('merge allOf, recur, take null, and leave read-only fields out of the input', async () => {
    expect(toolSchema(AddBook)).toMatchObject({ required: ['title'] });
    expect(Object.keys(toolSchema(AddBook).properties)).toEqual([
      'title',
      'format',
      'note',
      'code',
      'sequel',
    ]);
    expect(accepts(AddBook.input, { title: 'A', sequel: { title: 'B', sequel: { title: '' } } })).toBe(false);
    const input = { title: 'A', note: null, sequel: { title: 'B' } };
    const { body, result } = await callMock(AddBook, input, (response) =>
      json(response, 201, { id: 1, title: 'A' }),
    );
    expect([JSON.parse(body), result]).toEqual([input, { id: 1, title: 'A' }]);
  });

  it('hide a field that one part marks read-only and another requires', async () => {
    const schemas = {
      Id: { type: 'integer', readOnly: true },
      Has: object({ id: ref('Id'), a: text }),
      Needs: { required: ['id', 'a'] },
    };
    const { input } = await importOne(
      'post /a',
      { requestBody: jsonOf(object({ one: { allOf: [ref('Has'), ref('Needs')] } })) },
      schemas,
    );
    expect([accepts(input, { one: { a: 'a' } }), accepts(input, { one: {} })]).toEqual([true, false]);
  });

  it('take subtypes that extend the parent which lists them', async () => {
    const subtype = (field) => ({ allOf: [ref('Pet'), object({ [field]: text }, [field])] });
    const Pet = {
      ...object({ kind: text }, ['kind']),
      oneOf: [ref('Cat'), ref('Dog')],
      discriminator: { propertyName: 'kind' },
    };
    const contract = await importOne(
      'post /a',
      { requestBody: jsonOf(ref('Pet')) },
      { Pet, Cat: subtype('purr'), Dog: subtype('bark') },
    );
    expect((await callMock(contract, { body: { kind: 'Cat', purr: 'soft' } })).body).toBe(
      '{"kind":"Cat","purr":"soft"}',
    );
    expect(accepts(contract.input, { body: { kind: 'Cat' } })).toBe(false);
  });

  it('take a dereferenced document that contains itself', async () => {
    const node = object({ name: text }, ['name']);
    node.properties.next = node;
    const { input } = await importOne('post /a', { requestBody: jsonOf(node) });
    expect(
      [{ name: 'c' }, {}].map((next) => accepts(input, { name: 'a', next: { name: 'b', next } })),
    ).toEqual([true, false]);
  });

  it("leave a pattern in another language's syntax to the server", async () => {
    const parameters = ['(?i)^a$', '^\\p{Alpha}+$', '\\Aa\\z', '^a$'].map((pattern, n) =>
      query(`p${n}`, { ...text, pattern }),
    );
    const { input } = await importOne('get /a', { parameters });
    expect([accepts(input, { p0: 'A', p1: 'a', p2: 'a', p3: 'a' }), accepts(input, { p3: 'b' })]).toEqual([
      true,
      false,
    ]);
  });

  it('enforce a limit that was written in quotes', async () => {
    const { input } = await importOne('get /a', {
      parameters: [query('n', { type: 'integer', maximum: '15' })],
    });
    expect([accepts(input, { n: 15 }), accepts(input, { n: 16 })]).toEqual([true, false]);
  });

  it('take the slips that published documents make', async () => {
    const contract = await importOne('get /a/{id}', {
      parameters: [
        { name: 'id', in: 'path', style: 'form', schema: { type: 'Integer' } },
        query('size', { type: 'int' }),
        query('page', { ...text, enum: [1, true] }, { style: 'simple' }),
      ],
      responses: { 200: jsonOf({ type: 'file' }) },
    });
    expect((await callMock(contract, { id: 7, size: 2, page: '1' })).url).toBe('/a/7?size=2&page=1');
    expect([{ id: 'x' }, { id: 7, page: '2' }].map((input) => accepts(contract.input, input))).toEqual([
      false,
      false,
    ]);
  });

  it('tell a model the names of numbered values', async () => {
    const oneOf = [
      { title: 'PRIMARY', const: 1 },
      { title: 'LINK', description: 'Opens a page', const: 5 },
    ];
    const contract = await importOne('get /a', { parameters: [query('style', { type: 'integer', oneOf })] });
    expect(JSON.stringify(toolSchema(contract))).toMatch(/PRIMARY.*Opens a page/);
  });

  it('hold a reply to its structure only, or to nothing', async () => {
    expect(
      [{ id: 1, title: '', added: true }, { title: 'A' }].map((book) => accepts(AddBook.output, book)),
    ).toEqual([true, false]);
    expect(toolSchema({ ...AddBook, input: AddBook.output }).properties).not.toHaveProperty('code');
    expect((await importOpenApi(library, { checkOutput: false }))[1].output).toBeUndefined();
  });
});

describe('parameters', () => {
  it('are written in their styles', async () => {
    const list = { type: 'array', items: text };
    const pair = object({ x: text });
    const contract = await importOne('get /a/{at}/{undeclared}', {
      parameters: [
        { name: 'at', in: 'path', style: 'matrix', schema: list },
        query('each', list),
        query('joined', list, { explode: false }),
        query('piped', list, { style: 'pipeDelimited' }),
        query('spread', pair),
        query('deep', pair, { style: 'deepObject', explode: true }),
        { name: 'where', in: 'query', content: { 'application/json': { schema: pair } } },
        { name: 'X-Ids', in: 'header', schema: list },
        { name: 'theme', in: 'cookie', schema: text },
      ],
    });
    const [ab, x] = [['a', 'b'], { x: '1' }];
    expect(
      await callMock(contract, {
        at: ab,
        undeclared: 'u',
        each: ab,
        joined: ab,
        piped: ab,
        spread: x,
        deep: x,
        where: x,
        'X-Ids': ab,
        theme: 't',
      }),
    ).toMatchObject({
      url: '/a/;at=a,b/u?each=a&each=b&joined=a,b&piped=a%7Cb&x=1&deep%5Bx%5D=1&where=%7B%22x%22%3A%221%22%7D',
      headers: { 'x-ids': 'a,b', cookie: 'theme=t' },
    });
  });

  it('keep apart when their names clash, with each other or with the body', async () => {
    const contract = await importOne('put /a/{id}', {
      parameters: [
        query('id', text),
        query('day<', text),
        query('day>=', text),
        query('a.b', text),
        query('a_b', text),
      ],
      requestBody: jsonOf(object({ id: text })),
    });
    expect(Object.keys(toolSchema(contract).properties)).toEqual([
      'id',
      'id_query',
      'day_lt',
      'day_gte',
      'a_b',
      'a_b_query',
      'body',
    ]);
    expect(
      await callMock(contract, { id: '1', id_query: '2', day_lt: '3', body: { id: '4' } }),
    ).toMatchObject({ url: '/a/1?id=2&day%3C=3', body: '{"id":"4"}' });
  });

  it('never require of a model a credential or a reserved header', async () => {
    const parameters = ['Authorization', 'Host', 'Content-Type', 'X-Key'].map((name) => ({
      name,
      in: 'header',
      required: true,
      schema: text,
    }));
    const securitySchemes = { key: { type: 'apiKey', in: 'header', name: 'x-key' } };
    const [contract] = await importOpenApi(
      documentOf({ '/a': { get: { parameters } } }, {}, { securitySchemes }),
    );
    const { properties, required } = toolSchema(contract);
    expect([Object.keys(properties), required]).toEqual([['X_Key'], undefined]);
  });

  it("follow references, and the operation's own replace the path's", async () => {
    const item = {
      parameters: [{ $ref: '#/components/parameters/n' }, query('m', text)],
      get: { parameters: [query('m', { type: 'integer' })] },
    };
    const [contract] = await importOpenApi(
      documentOf({ '/a': item }, {}, { parameters: { n: query('n', text, { required: true }) } }),
    );
    expect(toolSchema(contract)).toMatchObject({
      properties: { n: text, m: { type: 'integer' } },
      required: ['n'],
    });
  });
});

describe('bodies and replies', () => {
  const posting = (content) => importOne('post /a', { requestBody: { content } });

  it.each([
    [
      { 'application/xml': {}, 'application/merge-patch+json': { schema: object({ a: text }) } },
      { a: '1' },
      'application/merge-patch+json',
      '{"a":"1"}',
    ],
    [{ 'application/json': { schema: { type: 'array' } } }, { body: [1] }, 'application/json', '[1]'],
    [
      { 'application/json': { schema: { ...object({ a: text }), additionalProperties: true } } },
      { body: { b: 1 } },
      'application/json',
      '{"b":1}',
    ],
    [
      {
        'application/x-www-form-urlencoded': {
          schema: object({ a: text, m: object({ k: text }) }),
          encoding: { m: { style: 'deepObject' } },
        },
      },
      { a: '1', m: { k: 'v' } },
      'application/x-www-form-urlencoded',
      'a=1&m%5Bk%5D=v',
    ],
    [{ 'application/xml': { schema: object({ a: text }) } }, { body: '<a/>' }, 'application/xml', '<a/>'],
    [{ 'image/png': {} }, { body: btoa('PNG') }, 'image/png', 'PNG'],
  ])('send %j', async (content, input, type, body) => {
    expect(await callMock(await posting(content), input)).toMatchObject({
      headers: { 'content-type': type },
      body,
    });
  });

  it('send a file from base64', async () => {
    const schema = object({ file: { type: 'string', format: 'binary' }, title: text });
    const contract = await posting({
      'multipart/form-data': { schema, encoding: { file: { contentType: 'text/csv' } } },
    });
    expect(toolSchema(contract).properties.file.description).toContain('base64');
    const { bytes, headers } = await callMock(contract, { file: btoa('a,b'), title: 'T' });
    const form = await new Response(bytes, { headers }).formData();
    expect([await form.get('file').text(), form.get('file').type, form.get('title')]).toEqual([
      'a,b',
      'text/csv',
      'T',
    ]);
  });

  it('take an empty reply where one is listed beside JSON', async () => {
    const contract = await importOne('put /a', { responses: { 200: jsonOf(object({ a: text })), 204: {} } });
    expect((await callMock(contract, {}, (response) => response.writeHead(204).end())).result).toBeNull();
  });

  it('make a stream of server-sent events', async () => {
    const contract = await importOne('get /a', {
      responses: { 200: { content: { 'text/event-stream': { schema: object({ a: text }) } } } },
    });
    const { baseUrl } = await mockApi((response) =>
      response.writeHead(200, { 'content-type': 'text/event-stream' }).end('data: {"a":"1"}\n\n'),
    );
    expect(await collect(client(contract, { baseUrl }).stream(contract, {}))).toEqual([{ a: '1' }]);
  });
});

describe('operations that cannot be imported', () => {
  const schemas = {
    Good: object({ a: text }, ['a']),
    Broken: object({ good: ref('Good'), gone: ref('Gone') }),
    Loop: ref('Loop'),
  };
  const document = documentOf(
    {
      '/a': {
        post: { requestBody: jsonOf(ref('Broken')) },
        put: { requestBody: jsonOf(object({ b: ref('Broken') })) },
      },
      '/b': {
        get: { responses: { 200: jsonOf(ref('Loop')) } },
        post: { requestBody: jsonOf(object({ good: ref('Good') })) },
      },
      '/c': { $ref: '#/nowhere' },
      '/d': { get: { $ref: '#/openapi' }, additionalOperations: { COPY: {} } },
    },
    schemas,
  );
  const subjects = ['"/c"', '"POST /a"', '"PUT /a"', '"GET /b"', '"GET /d"', '"COPY /d"'];

  it('are all named at once', async () => {
    const { message } = await importOpenApi(document).catch((error) => error);
    expect(message.match(/(?<=^- )".*?"/gm)).toEqual(subjects);
    expect(message).toContain('skipInvalid');
  });

  it('can be skipped, each with a warning, and leave the others whole', async () => {
    const warnings = [];
    const contracts = await importOpenApi(document, {
      skipInvalid: true,
      onWarning: (text) => warnings.push(text),
    });
    expect(warnings.map((text) => /^Skipped (".*?")/.exec(text)[1])).toEqual(subjects);
    expect(contracts.map(({ name }) => name)).toEqual(['postB']);
    expect([{ a: 'a' }, {}].map((good) => accepts(contracts[0].input, { good }))).toEqual([true, false]);
  });
});

describe('hideParameters', () => {
  const parameters = [
    query('api_key', text, { required: true }),
    { name: 'X-Tenant', in: 'header', required: true, schema: text },
    query('q', text),
  ];

  it('leaves a parameter to the application, and lets no model set it', async () => {
    const contract = await importOne(
      'get /a',
      { parameters },
      {},
      { hideParameters: ['api_key', 'x-tenant'] },
    );
    expect(fieldsOf(contract)).toEqual(['q']);
    expect(accepts(contract.input, { api_key: 'mine' })).toBe(false);
    const { baseUrl, requests } = await mockApi();
    const decorate = ({ url }) => url.searchParams.set('api_key', 'secret');
    await client(contract, { baseUrl, decorate }).request(contract, { q: 'x' });
    expect(requests[0].url).toBe('/a?q=x&api_key=secret');
  });

  it.each([
    [['apikey'], 'no query, header or cookie parameter "apikey"'],
    [['id'], '"id" cannot be hidden, because it is part of the path'],
    ['api_key', 'an array of parameter names'],
  ])('refuses %j', async (hideParameters, words) => {
    const operation = { parameters: [...parameters, { name: 'id', in: 'path', schema: text }] };
    await expect(importOne('get /a/{id}', operation, {}, { hideParameters })).rejects.toThrow(words);
  });
});

describe('OpenAPI 3.2', () => {
  it('has the QUERY method, which only reads', async () => {
    const contract = await importOne('query /a', { requestBody: jsonOf(object({ q: text })) });
    expect([contract.approval, contract.tool.readOnly]).toEqual([undefined, true]);
    expect(await callMock(contract, { q: 'x' })).toMatchObject({ method: 'QUERY', body: '{"q":"x"}' });
  });

  it('describes the whole query as a form, and has a style for cookies', async () => {
    const list = { type: 'array', items: text };
    const content = {
      'application/x-www-form-urlencoded': { schema: object({ q: text, tag: list }, ['q']) },
    };
    const parameters = [
      { name: 'all', in: 'querystring', content },
      { name: 'seen', in: 'cookie', style: 'cookie', schema: list },
    ];
    const contract = await importOne('post /a', { parameters });
    expect(toolSchema(contract).required).toEqual(['q']);
    expect(await callMock(contract, { q: 'x', tag: ['a', 'b'], seen: ['c', 'd'] })).toMatchObject({
      url: '/a?q=x&tag=a&tag=b',
      headers: { cookie: 'seen=c; seen=d' },
    });
  });

  it('describes the data of an event', async () => {
    const itemSchema = object({ data: { ...text, contentSchema: object({ a: text }, ['a']) } });
    const { output } = await importOne('get /a', {
      responses: { 200: { content: { 'text/event-stream': { itemSchema } } } },
    });
    expect([accepts(output, { a: 'a' }), accepts(output, {})]).toEqual([true, false]);
  });
});
