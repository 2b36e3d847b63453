import { Hono } from 'hono';
import { createMediator, defineCommand, defineRequest, MediatorError } from 'tool-mediator';
import { createHttpHandler } from 'tool-mediator/http';
import { authorize, logging } from 'tool-mediator/middleware';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import * as z3 from 'zod/v3';
import { act, post, serve, served } from '../support.js';

const Id = z.object({ id: z.int() });
const FindOrder = act('GET /orders/{id}', Id);

describe('routing', () => {
  const named = (name, method, path, input) => defineRequest({ name, input, http: { method, path } });
  const ById = named('ById', 'GET', '/orders/{id}', z.object({ id: z.string() }));
  const Latest = named('Latest', 'GET', '/orders/latest');
  const AsFile = named(
    'AsFile',
    'GET',
    '/orders/{id}.{type}',
    z.object({ id: z.string(), type: z.string() }),
  );
  const Unlisted = named('Unlisted', 'GET', '/secret');
  const mediator = createMediator();
  for (const each of [ById, Latest, AsFile, Unlisted])
    mediator.handle(each, (input) => [each.name, input ?? null]);
  const handle = createHttpHandler(mediator, { contracts: [ById, AsFile, Latest] });
  const ask = (path, method) => handle(new Request(`http://127.0.0.1${path}`, { method }));

  it.each([
    ['/orders/latest', ['Latest', null]],
    ['/orders/a%2Fb%20c', ['ById', { id: 'a/b c' }]],
    ['/orders/1.2.pdf', ['AsFile', { id: '1.2', type: 'pdf' }]],
  ])('takes %s to the most exact route', async (path, expected) => {
    expect(await (await ask(path)).json()).toEqual(expected);
  });

  it.each(['/secret', '/orders/', '/orders/1/more', '/orders/%E0%A4%A'])(
    'answers %s with 404',
    async (path) => {
      expect(await (await ask(path)).json()).toMatchObject({ status: 404, code: 'not_found' });
    },
  );

  it('answers a wrong method with 405, and HEAD like GET without a body', async () => {
    const refused = await ask('/orders/1', 'DELETE');
    expect([refused.status, refused.headers.get('allow')]).toEqual([405, 'GET']);
    const head = await ask('/orders/1', 'HEAD');
    expect([head.status, head.headers.get('content-type'), await head.text()]).toEqual([
      200,
      'application/json',
      '',
    ]);
  });

  it('mounts in Hono, and under a base path as Next.js needs', async () => {
    const app = new Hono().mount('/api', handle);
    expect(await (await app.request('/api/orders/7')).json()).toEqual(['ById', { id: '7' }]);
    const { ask } = served(FindOrder, undefined, { basePath: '/api/' });
    const paths = ['/api/orders/7', '/orders/7', '/apix/orders/7', '/app/orders/7'];
    expect(await Promise.all(paths.map(async (path) => (await ask(path)).status))).toEqual([
      200, 404, 404, 404,
    ]);
  });
});

describe('binding', () => {
  it('turns the text of the path, query, headers and cookies into the declared types', async () => {
    const input = z.object({
      id: z.bigint(),
      zip: z.string(),
      limit: z.int().default(10),
      open: z.boolean(),
      since: z.date(),
      sizes: z.set(z.number()),
      tags: z.array(z.string()),
      price: z.object({ max: z.number() }),
      tier: z.literal([1, 2]),
      version: z.int(),
      theme: z.string(),
    });
    const handler = vi.fn();
    const fields = { version: { in: 'header', name: 'If-Match' }, theme: 'cookie' };
    await served(act('GET /orders/{id}', input, { fields }), handler).ask(
      '/orders/9007199254740993?zip=0150&open=false&since=2027-03-01&sizes=1.5&sizes=2&tags=a,b&price[max]=9&tier=2',
      { headers: { 'if-match': '3', cookie: 'other=1; theme=very%20dark' } },
    );
    expect(handler.mock.calls[0][0]).toEqual({
      id: 9007199254740993n,
      zip: '0150',
      limit: 10,
      open: false,
      since: new Date('2027-03-01T00:00:00Z'),
      sizes: new Set([1.5, 2]),
      tags: ['a,b'],
      price: { max: 9 },
      tier: 2,
      version: 3,
      theme: 'very dark',
    });
  });

  it('reads lists and booleans as other clients write them', async () => {
    const { ask } = served(
      act('GET /a', z.object({ on: z.array(z.boolean()), all: z.boolean().optional() })),
    );
    expect(await (await ask('/a?on[]=1&on[]=0&all=on')).json()).toEqual({ on: [true, false], all: true });
    expect([(await ask('/a?all=2')).status, (await ask('/a?all[]=1')).status]).toEqual([400, 400]);
  });

  it('reads a Zod 3 schema, and a lone value in the path', async () => {
    const old = served(act('GET /a/{id}', z3.z.object({ id: z3.z.number(), on: z3.z.boolean() })));
    expect(await (await old.ask('/a/1?on=true')).json()).toEqual({ id: 1, on: true });
    expect(await (await served(act('GET /a/{id}', z.int())).ask('/a/5')).json()).toBe(5);
  });

  it.each([
    ['/orders/seven', 'id: expected'],
    ['/orders/7?limit=1&limit=2', 'limit: expected'],
    ['/orders/7?limit=', 'limit: expected'],
    ['/orders/7?limt=1', 'limt: unknown field (did you mean limit?)'],
    ['/orders/7?id=8', 'id: must be sent in the path'],
    ['/orders/7?__proto__=x', '__proto__: unknown field'],
  ])('refuses %s, naming the field', async (path, words) => {
    const response = await served(act('GET /orders/{id}', Id.extend({ limit: z.int().optional() }))).ask(
      path,
    );
    expect([response.status, (await response.json()).detail]).toEqual([400, expect.stringContaining(words)]);
  });

  const Update = act('PUT /orders/{id}', Id.extend({ count: z.int(), role: z.string().optional() }), {
    fields: { role: { in: 'header', name: 'x-role' } },
  });

  it('lets a body repeat the id in the path', async () => {
    expect(await (await served(Update).ask('/orders/7', post({ id: 7, count: 1 }, 'PUT'))).json()).toEqual({
      id: 7,
      count: 1,
    });
  });

  it.each([
    ['', { id: 8, count: 1 }, 'id: must be sent in the path'],
    ['', { count: 1, role: 'admin' }, 'role: must be sent in the header, as x-role'],
    ['?count=2', { count: 1 }, 'count: must be sent in the body'],
    ['?dryRun=true', { count: 1 }, 'dryRun: unknown query parameter'],
    ['', { count: '1' }, 'count: expected'],
    ['', [1], 'must be a JSON object'],
  ])('neither repairs nor moves what was sent: %s %j', async (query, body, words) => {
    const response = await served(Update).ask(`/orders/7${query}`, post(body, 'PUT'));
    expect([response.status, (await response.json()).detail]).toEqual([400, expect.stringContaining(words)]);
  });

  it('refuses broken JSON with 400, and a body of another type with 415', async () => {
    const { ask } = served(Update);
    expect((await ask('/orders/7', { ...post(0, 'PUT'), body: '{"count":' })).status).toBe(400);
    const response = await ask('/orders/7', { method: 'PUT', body: '{"count":1}' });
    expect(await response.json()).toMatchObject({
      status: 415,
      detail: expect.stringContaining('application/json'),
    });
  });

  it('lets the readings header choose among readings, but not contradict the URL', async () => {
    const { ask } = served(
      act('GET /a/{id}', z.object({ id: z.union([z.string(), z.int()]), as: z.string().optional() })),
    );
    const read = async (stated) =>
      (
        await ask('/a/5', {
          headers: { 'tool-mediator-readings': encodeURIComponent(JSON.stringify(stated)) },
        })
      ).json();
    expect(await read({ id: 5 })).toEqual({ id: 5 });
    expect(await read({ id: 6, as: 'admin' })).toEqual({ id: '5' });
  });
});

describe('answers', () => {
  it('gives a result as JSON, parsed by its output', async () => {
    const output = z.object({ at: z.date(), total: z.bigint() });
    const { ask } = served(act('GET /a', undefined, { output }), () => ({
      at: new Date(0),
      total: 5n,
      hash: 'x',
    }));
    expect(await (await ask('/a')).text()).toBe('{"at":"1970-01-01T00:00:00.000Z","total":"5"}');
  });

  it('gives 204 for a command, whose origin is http and which needs no approval', async () => {
    const handler = vi.fn();
    const { ask } = served(act('DELETE /a/{id}', Id, { approval: true }, defineCommand), handler);
    const response = await ask('/a/1', { method: 'DELETE' });
    expect([response.status, await response.text()]).toEqual([204, '']);
    expect(handler.mock.calls[0][1].origin).toEqual({ kind: 'http' });
  });

  it('gives problem details that list each bad field', async () => {
    const response = await served(FindOrder).ask('/orders/x');
    expect(response.headers.get('content-type')).toBe('application/problem+json');
    expect(await response.json()).toEqual({
      type: 'urn:tool-mediator:problem:invalid_input',
      title: 'Invalid input',
      status: 400,
      code: 'invalid_input',
      detail: expect.stringContaining('id: expected'),
      issues: [{ path: ['id'], message: expect.stringContaining('integer') }],
    });
  });

  it.each(
    Object.entries({
      unauthenticated: 401,
      forbidden: 403,
      not_found: 404,
      conflict: 409,
      rejected: 422,
      rate_limited: 429,
      unavailable: 503,
      timeout: 504,
    }),
  )('answers %s with %i, and keeps other details back', async (code, status) => {
    const error = new MediatorError(code, 'No.', { details: { retryAfterMs: 1500, table: 'orders' } });
    const response = await served(FindOrder, () => Promise.reject(error)).ask('/orders/1');
    expect([response.status, response.headers.get('retry-after')]).toEqual([status, '2']);
    expect(await response.text()).not.toContain('table');
  });

  it('masks any other error, and tells onError under the same call id', async () => {
    let id: string;
    const error = new Error('password=FAKE');
    const { ask, errors } = served(FindOrder, (_, ctx) => {
      id = ctx.id;
      throw error;
    });
    const problem = await (await ask('/orders/1')).json();
    expect(problem).toMatchObject({ status: 500, code: 'internal', detail: expect.stringContaining(id) });
    expect(JSON.stringify(problem)).not.toContain('FAKE');
    expect(errors).toEqual([error]);
  });

  it('lets observe middleware see a request that could not be read', async () => {
    const { mediator, ask } = served(act('POST /a', Id));
    const log = vi.fn();
    mediator.use(logging({ logger: { debug: log, info: log, warn: log, error: log } }));
    await ask('/a', { ...post(0), body: '{' });
    expect(JSON.stringify(log.mock.calls)).toContain('invalid_input');
  });
});

describe('authenticate', () => {
  it('names the caller for guards and handlers', async () => {
    const authenticate = ({ url }) =>
      new URL(url).searchParams.get('key') === 'k' ? { id: 'ada' } : undefined;
    const { mediator, ask } = served(FindOrder, (_, ctx) => ctx.caller, {
      authenticate,
      ignoreQuery: ['key'],
    });
    mediator.use(authorize(({ caller }) => !!caller));
    expect(await (await ask('/orders/1?key=k')).json()).toEqual({ id: 'ada' });
    expect((await ask('/orders/1')).status).toBe(403);
  });

  it.each([
    [401, () => Promise.reject(new MediatorError('unauthenticated', 'Sign in.'))],
    [302, () => new Response(null, { status: 302 })],
    [500, () => Promise.reject(new Error('FAKE'))],
    [500, () => ({ user: 'ada' })],
  ])('refuses with %i before the body is read', async (status, authenticate) => {
    const handler = vi.fn();
    const request = new Request('http://127.0.0.1/a', post({ id: 1 }));
    const response = await served(act('POST /a', Id), handler, { authenticate }).handle(request);
    expect([response.status, request.bodyUsed, handler.mock.calls]).toEqual([status, false, []]);
    expect(await response.text()).not.toContain('FAKE');
  });
});

describe('limits', () => {
  const Store = act('POST /a', z.object({ data: z.unknown() }));

  it('stops reading an endless body at the limit', async () => {
    let chunks = 0;
    const body = new ReadableStream({
      pull: (controller) => controller.enqueue(new Uint8Array(++chunks && 1024)),
    });
    const response = await served(Store, undefined, { maxInputBytes: 4096 }).ask('/a', {
      ...post(0),
      body,
      duplex: 'half',
    });
    expect(await response.json()).toMatchObject({
      status: 413,
      detail: expect.stringContaining('4096 bytes (maxInputBytes)'),
    });
    expect(chunks).toBeLessThan(10);
  });

  it('gets its 413 to a client over a real socket, at 1 MiB by default', async () => {
    const url = await serve(served(Store, () => 'ok').handle);
    const send = async (length) => (await fetch(`${url}/a`, post({ data: 'x'.repeat(length) }))).status;
    expect([await send(2 ** 20 - 11), await send(2 ** 20 - 10)]).toEqual([200, 413]);
  });

  it('refuses deep nesting in a body or a query', async () => {
    const deep = '['.repeat(50_000) + ']'.repeat(50_000);
    const inBody = await served(Store).ask('/a', { ...post(0), body: `{"data":${deep}}` });
    const inQuery = await served(act('GET /a', z.object({ data: z.array(z.array(z.unknown())) }))).ask(
      `/a?data=${deep}`,
    );
    const repeated = await served(act('POST /a/{id}', Id.extend({ n: z.int() }))).ask('/a/1', {
      ...post(0),
      body: `{"id":${deep}}`,
    });
    for (const response of [inBody, inQuery, repeated])
      expect((await response.json()).detail).toContain('64 levels (maxInputDepth)');
  });
});

describe('set-up', () => {
  it('says what authenticate must return, without repeating what it did', async () => {
    const { ask, errors } = served(FindOrder, undefined, { authenticate: () => 'FAKE-token' });
    expect((await ask('/orders/1')).status).toBe(500);
    expect(errors.map(String)).toEqual([expect.stringMatching(/^(?!.*FAKE).*authenticate.*string id/)]);
  });

  it('refuses a misspelt option, which would leave the routes open', () => {
    expect(() => served(FindOrder, undefined, { authentcate() {} })).toThrow('"authentcate" is not one of');
  });

  const Two = z.object({ a: z.string(), b: z.string() });
  it.each([
    [defineRequest({ name: 'Act' }), 'it has no address'],
    [act('get /a'), 'http.method must be one of'],
    [act('GET a'), 'must start with "/"'],
    [act('GET /a/:id', Id), 'Write it as {id}'],
    [act('GET /a/{id', Id), 'malformed'],
    [act('GET /a/{key}', Id), 'no field of its input fills {key}'],
    [act('GET /a', Id, { fields: { di: 'header' } }), 'http.fields names di'],
    [act('GET /a', Id, { fields: { id: 'path' } }), 'has no {id}'],
    [act('GET /a', Id, { fields: { id: 'body' } }), 'a GET request has no body'],
    [act('GET /a', Id, { fields: { id: { in: 'header', name: 'Host' } } }), 'may not set the Host header'],
    [act('GET /a', Id, { fields: { id: { in: 'query', style: 'matrix' } } }), 'the style of id'],
    [act('GET /a', Two, { fields: { a: { in: 'query', name: 'b' } } }), 'two fields are sent as the query b'],
    [act('POST /a', Two, { fields: { a: 'wholeBody' } }), 'no room for b'],
    [act('POST /a', Two, { body: 'text' }), 'a text body is one string'],
    [act('POST /a', Two, { fields: { a: { in: 'body', file: true } } }), "body: 'multipart'"],
    [act('POST /a', z.object({ run: z.symbol() })), 'run is of type "symbol"'],
  ])('names the contract and the fix: %#', (contract, words) => {
    expect(() => served(contract)).toThrow(/^Act cannot go over HTTP: /);
    expect(() => served(contract)).toThrow(words);
  });

  it('refuses two contracts at one address, and no list at all', () => {
    const Other = defineRequest({
      name: 'Other',
      input: z.int(),
      http: { method: 'GET', path: '/orders/{n}' },
    });
    expect(() => createHttpHandler(createMediator(), { contracts: [FindOrder, Other] })).toThrow(
      'Act and Other are both at',
    );
    expect(() => createHttpHandler(createMediator())).toThrow('list what to serve');
  });
});
