import { Validator } from '@seriousme/openapi-schema-validator';
import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { createHttpHandler, viaHttp } from 'tool-mediator/http';
import { importOpenApi, toOpenApi } from 'tool-mediator/openapi';
import { expect, it } from 'vitest';
import { z } from 'zod';
import * as z3 from 'zod/v3';
import * as shop from '../../../contracts/shop.js';
import { GetForecast } from '../../../contracts/weather.js';
import { act, collect, serve } from '../../http/support.js';

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree);
  },
});
const named = (name, ...rest) => defineRequest({ ...act(...rest), name });
const Plant = named(
  'Plant a tree',
  'PUT /trees/{id}',
  z.object({ id: z.int(), tree: Tree, at: z.date(), tag: z.string() }),
  {
    output: Tree,
    fields: { tag: { in: 'header', name: 'If-Match' }, at: { in: 'body', name: 'planted_at' } },
  },
);
const Search = named(
  'Search',
  'GET /trees/{place}',
  z.object({ place: z.string(), height: z.object({ min: z.int() }), like: Tree.optional() }),
);
const Upload = named(
  'Upload',
  'POST /photos',
  z.object({ photo: z.file(), more: z.array(z.base64()), size: z.object({ w: z.int() }) }),
  {
    body: 'multipart',
    fields: { more: { in: 'body', file: true } },
  },
);
const Old = named('Old', 'POST /old', z3.z.array(z3.z.string()), {
  output: z3.z.object({ at: z3.z.date() }),
});
const contracts = [
  ...Object.values(shop).filter(({ http }) => http),
  GetForecast,
  Plant,
  Search,
  Upload,
  Old,
];
const document = toOpenApi(contracts, {
  title: 'Shop',
  serverUrl: '/api',
  securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
});

it('writes a 3.1 document that an outside validator accepts', async () => {
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe('3.1');
  expect(() => validator.resolveRefs()).not.toThrow();
  expect(document).toMatchObject({
    info: { title: 'Shop' },
    servers: [{ url: '/api' }],
    security: [{ token: [] }],
  });
});

it('puts each field where the server reads it', () => {
  const { put, get } = document.paths['/trees/{id}'];
  expect(put.parameters).toMatchObject([
    { name: 'id', in: 'path', required: true, schema: { type: 'integer' } },
    { name: 'If-Match', in: 'header' },
  ]);
  expect(put.requestBody.content['application/json'].schema).toMatchObject({
    required: ['tree', 'planted_at'],
    properties: { planted_at: { type: 'string', format: 'date-time' } },
  });
  expect(get.parameters).toMatchObject([
    { name: 'id' },
    { style: 'deepObject' },
    { required: false, content: { 'application/json': {} } },
  ]);
  expect(document.paths['/photos'].post.requestBody.content['multipart/form-data']).toMatchObject({
    schema: { properties: { photo: { format: 'binary' }, more: { items: { format: 'binary' } } } },
    encoding: { size: { contentType: 'application/json' } },
  });
});

it('describes a result, a command, a stream and a failure', () => {
  expect(document.paths['/orders/{id}'].get).toMatchObject({
    operationId: 'FindOrder',
    description: shop.FindOrder.description,
  });
  expect(Object.keys(document.paths['/orders/{id}/cancel'].post.responses)).toEqual(['204', 'default']);
  expect(document.paths['/orders'].get.responses).toMatchObject({
    200: { content: { 'text/event-stream': { schema: { type: 'object' } } } },
    default: { content: { 'application/problem+json': {} } },
  });
});

it('is enough to call the server, by contracts imported from it', async () => {
  const order = {
    id: 1,
    customer: 'ada@example.com',
    status: 'open',
    items: [],
    totalCents: 0,
    placedAt: new Date(0),
  };
  const server = createMediator()
    .handle(Plant, ({ tree }) => tree)
    .handle(Search, (input) => input)
    .handle(shop.FindOrder, () => order)
    .handle(shop.ListOrders, () => [order]);
  const baseUrl = await serve(createHttpHandler(server, { contracts }));
  const imported = Object.fromEntries(
    (await importOpenApi(JSON.stringify(document))).map((each) => [each.name, each]),
  );
  const mediator = createMediator();
  for (const contract of Object.values(imported)) mediator.handle(contract, viaHttp({ baseUrl }));

  const tree = { name: 'oak', children: [{ name: 'twig', children: [] }] };
  expect(
    await mediator.request(imported[Plant.name], {
      id: 1,
      'If-Match': 'v1',
      tree,
      planted_at: '2027-03-01T00:00:00Z',
    }),
  ).toEqual(tree);
  expect(await mediator.request(imported.Search, { id: 'park', height: { min: 2 }, like: tree })).toEqual({
    place: 'park',
    height: { min: 2 },
    like: tree,
  });
  const asJson = JSON.parse(JSON.stringify(order));
  expect(await mediator.request(imported.FindOrder, { id: 1 })).toEqual(asJson);
  expect(await collect(mediator.stream(imported.ListOrders, {}))).toEqual([asJson]);
});

it('refuses a contract with no address, and two of one name', () => {
  expect(() => toOpenApi([defineCommand({ name: 'Lost' })])).toThrow('Lost cannot go over HTTP');
  expect(() => toOpenApi([act('GET /a'), act('GET /b')])).toThrow('two contracts are named Act');
});

it('refuses an option that it would ignore', () => {
  expect(() => toOpenApi([], { servers: [] })).toThrow('"servers" is not one of');
});

it('is OpenAPI 3.2 if a contract uses QUERY, which 3.1 lacks', async () => {
  const document = toOpenApi([named('Find', 'QUERY /trees', z.object({ name: z.string() }))]);
  expect([document.openapi, await new Validator().validate(document)]).toEqual(['3.2.0', { valid: true }]);
});
