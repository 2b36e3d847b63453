import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { viaHttp } from 'tool-mediator/http';
import { cache, offline, retry } from 'tool-mediator/middleware';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { act, client, failureOf, json, mockApi, sent } from '../support.js';

const Get = act('GET /a');
const ById = act('GET /orders/{id}/items', z.object({ id: z.string() }));

describe('writing a request', () => {
  it('keeps each argument in its own place', async () => {
    const input = z.object({ id: z.string(), q: z.string() });
    const { baseUrl, requests } = await mockApi();
    const Find = act('GET /orders/{id}', input);
    await client(Find, { baseUrl: `${baseUrl}/v1/?v=2` }).request(Find, {
      id: '../@x\\/%2e?#$&',
      q: 'a&admin=1 +é',
    });
    expect(requests[0].url).toBe(
      '/v1/orders/..%2F%40x%5C%2F%252e%3F%23%24%26?v=2&q=a%26admin%3D1%20%2B%C3%A9',
    );
  });

  it.each([
    [ById, { id: '..' }],
    [ById, { id: '.' }],
    [ById, { id: '' }],
    [act('GET /a/{id}', z.object({ id: z.string().optional() })), {}],
    [
      act('GET /a/{id}', z.object({ id: z.string() }), { fields: { id: { in: 'path', style: 'label' } } }),
      { id: '.' },
    ],
    [act('GET /a/{name}.{id}', z.object({ name: z.string(), id: z.string() })), { name: 'a', id: 'b.c' }],
    [act('GET /a', z.object({ id: z.string() }), { fields: { id: 'header' } }), { id: 'x\r\nx-admin: 1' }],
    [
      act('GET /a', z.looseObject({ n: z.int().optional() }), { fields: { n: { in: 'query', name: 'id' } } }),
      { id: 'x' },
    ],
    [
      act('POST /a', z.object({ id: z.string() }), {
        body: 'multipart',
        fields: { id: { in: 'body', file: true } },
      }),
      { id: '*' },
    ],
  ])('refuses, and sends nothing for, a value that does not fit its place: %#', async (contract, input) => {
    const { baseUrl, requests } = await mockApi();
    const error = await failureOf(client(contract, { baseUrl }).request(contract, input));
    expect([error.code, error.details.issues[0].path, requests]).toEqual(['invalid_input', ['id'], []]);
  });

  it('refuses null in place of all the fields', async () => {
    await expect(sent(act('POST /a', z.object({ n: z.int().optional() }).nullable()), null)).rejects.toThrow(
      'Pass an object',
    );
  });

  it("refuses a value that would make the path another contract's", async () => {
    const { baseUrl, requests } = await mockApi();
    const One = act('DELETE /orders/{id}', z.object({ id: z.string() }));
    const All = defineCommand({
      name: 'All',
      approval: true,
      http: { method: 'DELETE', path: '/orders/all' },
    });
    const mediator = client(One, { baseUrl }).handle(All, viaHttp({ baseUrl }));
    await expect(mediator.request(One, { id: 'all' })).rejects.toThrow('means another operation');
    await mediator.request(One, { id: '7' });
    expect(requests.map(({ url }) => url)).toEqual(['/orders/7']);
  });

  it('sends JSON, with dates and bigints as strings, and leaves null out of the query', async () => {
    const input = z.object({
      id: z.int(),
      at: z.date(),
      n: z.bigint(),
      note: z.null(),
      page: z.int().nullable(),
      who: z.string(),
    });
    const fields = { page: 'query', who: 'cookie', at: { in: 'body', name: 'due_at' } };
    const request = await sent(act('PATCH /a/{id}', input, { fields }), {
      id: 1,
      at: new Date(0),
      n: 2n,
      note: null,
      page: null,
      who: 'a; b=c',
    });
    expect(request).toMatchObject({
      method: 'PATCH',
      url: '/a/1',
      headers: { 'content-type': 'application/json', cookie: 'who=a%3B%20b%3Dc' },
      body: '{"due_at":"1970-01-01T00:00:00.000Z","n":"2","note":null}',
    });
  });

  it('sends a form', async () => {
    const input = z.object({ to: z.array(z.string()), text: z.string(), meta: z.object({ a: z.int() }) });
    const request = await sent(act('POST /a', input, { body: 'form' }), {
      to: ['+1', '+2'],
      text: 'a&b',
      meta: { a: 1 },
    });
    expect(request.headers['content-type']).toBe('application/x-www-form-urlencoded');
    expect(request.body).toBe('to=%2B1&to=%2B2&text=a%26b&meta=%7B%22a%22%3A1%7D');
  });

  it('sends multipart, with files from base64 or as they are', async () => {
    const input = z.object({ title: z.string(), scan: z.base64(), notes: z.file() });
    const fields = { scan: { in: 'body', file: { filename: 'scan.png', contentType: 'image/png' } } };
    const { bytes, headers } = await sent(act('POST /a', input, { body: 'multipart', fields }), {
      title: 'Hi',
      scan: 'AP8=',
      notes: new File(['text'], 'notes.txt'),
    });
    const form = await new Response(bytes, { headers }).formData();
    expect([form.get('title'), form.get('scan').name, form.get('scan').type, form.get('notes').name]).toEqual(
      ['Hi', 'scan.png', 'image/png', 'notes.txt'],
    );
    expect([...new Uint8Array(await form.get('scan').arrayBuffer())]).toEqual([0, 255]);
  });

  it('runs decorators in order, with the context', async () => {
    const { baseUrl, requests } = await mockApi();
    const decorate = [
      async ({ headers }, { caller }) => headers.set('x-trail', caller.id),
      ({ headers, url }, { contract }) => {
        headers.append('x-trail', contract.name);
        url.searchParams.set('key', 'k');
      },
    ];
    await client(Get, { baseUrl, decorate }).request(Get, undefined, { caller: { id: 'ada' } });
    expect(requests[0]).toMatchObject({ url: '/a?key=k', headers: { 'x-trail': 'ada, Act' } });
  });

  it.each([
    (request) => ({ ...request, headers: { authorization: 'token' } }),
    ({ headers }) => void Object.assign(headers, { authorization: 'token' }),
  ])('sends nothing if the headers of a decorator would be lost: %#', async (decorate) => {
    const { baseUrl, requests } = await mockApi();
    await expect(client(Get, { baseUrl, decorate }).request(Get)).rejects.toThrow('request.headers.set(');
    expect(requests).toEqual([]);
  });

  it('takes a decorator that returns the request, and refuses an unknown option', async () => {
    expect((await sent(Get, undefined, { decorate: (request) => request })).url).toBe('/a');
    expect(() => viaHttp({ baseUrl: 'http://127.0.0.1', timeout: 5 })).toThrow('"timeout" is not one of');
  });

  it('states no reading for a file', async () => {
    const Upload = act('POST /a', z.object({ scan: z.file() }), { body: 'multipart' });
    const { headers } = await sent(Upload, { scan: new File(['x'], 'a.txt') });
    expect(headers).not.toHaveProperty('tool-mediator-readings');
  });

  it.each([undefined, '', 'api.example.com', 'file:///tmp', 'http://user:pass@127.0.0.1'])(
    'refuses the base URL %j at set-up',
    (baseUrl) => {
      expect(() => viaHttp({ baseUrl })).toThrow('viaHttp: baseUrl');
    },
  );
});

describe('reading a reply', () => {
  const read = async (output, status, type, body, options) => {
    const { baseUrl } = await mockApi((response) =>
      response.writeHead(status, type ? { 'content-type': type } : {}).end(body),
    );
    const Read = act('GET /a', undefined, { output });
    return client(Read, { baseUrl, ...options }).request(Read);
  };

  it.each([
    [undefined, 204, '', '', undefined],
    [z.object({}).nullable(), 204, '', '', null],
    [z.string(), 200, 'text/plain', '', ''],
    [undefined, 200, 'text/csv', '1,2', '1,2'],
    [z.string(), 200, 'text/plain', '42', '42'],
    [z.string(), 200, 'text/csv', '"name"\n', '"name"\n'],
    [z.instanceof(Uint8Array), 200, 'text/plain', 'hi', Uint8Array.of(104, 105)],
    [z.instanceof(Uint8Array), 200, 'application/pdf', '', new Uint8Array()],
    [z.number(), 200, 'text/plain', '42', 42],
    [z.string(), 200, 'text/plain; charset=iso-8859-1', Buffer.from([0xe9]), 'é'],
    [undefined, 200, 'image/png', Buffer.from([0, 255]), Uint8Array.of(0, 255)],
    [undefined, 200, '', Buffer.from([0, 255]), Uint8Array.of(0, 255)],
    [undefined, 200, '', 'é', 'é'],
    [undefined, 201, 'application/hal+json', '\uFEFF{"a":1}', { a: 1 }],
    [
      z.object({ at: z.date() }),
      200,
      'text/html',
      '{"at":"1970-01-01T00:00:00Z","hash":1}',
      { at: new Date(0) },
    ],
    [z.number().transform((n) => n * 100), 200, 'application/json', '2', 200],
    [
      undefined,
      200,
      'application/vnd.tool-mediator.v1+json',
      '[{"value":1},["Date","1970-01-01T00:00:00.000Z"]]',
      new Date(0),
    ],
  ])('reads reply %#', async (output, status, type, body, expected) => {
    expect(await read(output, status, type, body)).toEqual(expected);
  });

  it.each([
    ['text/html', '<html>Sign in</html>'],
    ['application/json', '{"id":'],
    ['application/json', '{"id":"x"}'],
    ['application/json', ''],
    ['application/vnd.tool-mediator.v1+json', '{}'],
  ])('fails with invalid_output for %s %j', async (type, body) => {
    expect((await failureOf(read(z.object({ id: z.int() }), 200, type, body))).code).toBe('invalid_output');
  });

  it('refuses broken JSON even with no output schema, and a reply past the limit', async () => {
    await expect(read(undefined, 200, 'application/json', '{"id":')).rejects.toThrow('is not JSON');
    await expect(
      read(undefined, 200, 'text/plain', 'x'.repeat(11), { maxResponseBytes: 10 }),
    ).rejects.toThrow('10 bytes (maxResponseBytes)');
  });
});

describe('failures', () => {
  const failure = async (answer, options, contract = Get) =>
    failureOf(client(contract, { baseUrl: (await mockApi(answer)).baseUrl, ...options }).request(contract));

  it.each(
    Object.entries({
      400: 'invalid_input',
      401: 'unauthenticated',
      402: 'rejected',
      403: 'forbidden',
      404: 'not_found',
      409: 'conflict',
      422: 'invalid_input',
      429: 'rate_limited',
      500: 'unavailable',
      503: 'unavailable',
      504: 'timeout',
    }),
  )('maps %s to %s, and passes on the reason only for a refusal', async (status, code) => {
    const error = await failure((response) => json(response, Number(status), { message: 'Why\n\u001b[31m' }));
    expect(error).toMatchObject({
      code,
      details: { status: Number(status), body: { message: 'Why\n\u001b[31m' } },
    });
    expect(error.message.includes(': Why [31m')).toBe(status < 500);
  });

  it.each([
    [{ 'retry-after': '7' }, 7000],
    [{ 'retry-after': 'Mon, 01 Mar 2027 09:00:30 GMT', date: 'Mon, 01 Mar 2027 09:00:00 GMT' }, 30_000],
    [{ 'retry-after': '-1' }, undefined],
  ])('reads %j', async (headers, retryAfterMs) => {
    expect((await failure((response) => json(response, 429, {}, headers))).details.retryAfterMs).toBe(
      retryAfterMs,
    );
  });

  it('ends the reason before it says when to try again', async () => {
    const { message } = await failure((response) =>
      json(response, 429, { error: 'Too fast' }, { 'retry-after': '2' }),
    );
    expect(message).toBe('Act failed with HTTP 429: Too fast. Try again in 2 s.');
  });

  it('cuts a long reason, and leaves out a web page', async () => {
    expect(
      (await failure((response) => response.writeHead(400).end('x'.repeat(9000)))).message.length,
    ).toBeLessThan(600);
    expect((await failure((response) => response.writeHead(404).end('<html>Gone</html>'))).message).toBe(
      'Act failed with HTTP 404.',
    );
  });

  it('times out on a silent server, a stalled body or a stuck decorator', async () => {
    const silent = await failure(() => {}, { timeoutMs: 50 }, act('POST /a'));
    expect([silent.code, silent.message]).toEqual([
      'timeout',
      'Act got no reply within 50 ms. It may or may not have taken effect.',
    ]);
    expect((await failure((response) => response.write('{'), { timeoutMs: 50 })).code).toBe('timeout');
    expect((await failure(undefined, { timeoutMs: 50, decorate: () => new Promise(() => {}) })).code).toBe(
      'timeout',
    );
  });

  it('calls a dropped connection unavailable', async () => {
    expect(await failure((response) => response.destroy())).toMatchObject({
      code: 'unavailable',
      cause: expect.any(Error),
    });
  });

  it('keeps an abort an abort, and closes the connection', async () => {
    const stop = new AbortController();
    const closed = vi.fn();
    const { baseUrl } = await mockApi((response) => response.on('close', closed) && stop.abort());
    expect(await failureOf(client(Get, { baseUrl }).request(Get, undefined, { signal: stop.signal }))).toBe(
      stop.signal.reason,
    );
    await vi.waitFor(() => expect(closed).toHaveBeenCalled(), 20_000);
  });

  it('says so when a contract has no address', async () => {
    const Lost = defineRequest({ name: 'Lost' });
    await expect(
      createMediator()
        .handle(Lost, viaHttp({ baseUrl: 'http://127.0.0.1' }))
        .request(Lost),
    ).rejects.toThrow('Lost cannot go over HTTP');
  });
});

describe('redirects', () => {
  const decorate = ({ headers }) => headers.set('x-api-key', 'FAKE-key');
  const Post = act('POST /a', z.object({ n: z.int() }));

  it.each([
    [307, 'POST', '{"n":1}'],
    [303, 'GET', ''],
  ])('follows a %i within the origin', async (status, method, body) => {
    const { baseUrl, requests } = await mockApi((response, _, count) =>
      count === 1 ? response.writeHead(status, { location: '/b' }).end() : json(response, 200, 'ok'),
    );
    expect(await client(Post, { baseUrl, decorate }).request(Post, { n: 1 })).toBe('ok');
    expect(requests[1]).toMatchObject({ method, body, url: '/b', headers: { 'x-api-key': 'FAKE-key' } });
  });

  it.each([
    ['POST', 301],
    ['POST', 302],
    ['PUT', 302],
    ['PATCH', 302],
    ['DELETE', 302],
  ])('fails a %s that is answered with %i, and does not follow it', async (method, status) => {
    const { baseUrl, requests } = await mockApi((response, _, count) =>
      count === 1 ? response.writeHead(status, { location: '/login' }).end() : json(response, 200, 'ok'),
    );
    const Pay = act(`${method} /pay`, undefined, {}, defineCommand);
    const { code, message } = await failureOf(client(Pay, { baseUrl }).send(Pay));
    expect([code, requests.length]).toEqual(['rejected', 1]);
    expect(message).toMatch(new RegExp(`HTTP ${status}.*may or may not have taken effect`));
  });

  it.each([301, 302, 308])('follows a %i to a read', async (status) => {
    const { baseUrl } = await mockApi((response, _, count) =>
      count === 1 ? response.writeHead(status, { location: '/b' }).end() : json(response, 200, 'ok'),
    );
    expect(await client(Get, { baseUrl }).request(Get)).toBe('ok');
  });

  it('does not invite a repeat of a write whose result cannot be fetched', async () => {
    const { baseUrl } = await mockApi((response, _, count) =>
      count === 1
        ? response.writeHead(303, { location: '/b' }).end()
        : json(response, 429, {}, { 'retry-after': '1' }),
    );
    const { message, details } = await failureOf(client(Post, { baseUrl }).request(Post, { n: 1 }));
    expect(message).toBe('Act failed with HTTP 429. It may or may not have taken effect.');
    expect(details.retryAfterMs).toBeUndefined();
  });

  it('does not take a sign-in page for the result of a write', async () => {
    const { baseUrl } = await mockApi((response, _, count) =>
      count === 1
        ? response.writeHead(303, { location: '/login' }).end()
        : response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end('<form>'),
    );
    const { message } = await failureOf(client(Post, { baseUrl }).request(Post, { n: 1 }));
    expect(message).toMatch(/redirected to a web page.*may or may not have taken effect/);
  });

  it('sends nothing to another origin', async () => {
    const other = await mockApi();
    const { baseUrl } = await mockApi((response) =>
      response.writeHead(302, { location: other.baseUrl }).end(),
    );
    await expect(client(Get, { baseUrl, decorate }).request(Get)).rejects.toThrow(
      'redirected to another origin',
    );
    expect(other.requests).toEqual([]);
  });

  it('gives up on a loop', async () => {
    const { baseUrl } = await mockApi((response) => response.writeHead(302, { location: '/a' }).end());
    await expect(client(Get, { baseUrl }).request(Get)).rejects.toThrow('more than 5 times');
  });
});

describe('under middleware', () => {
  it('is cached', async () => {
    const { baseUrl, requests } = await mockApi();
    const mediator = client(ById, { baseUrl }, [cache({ ttlMs: 60_000 })]);
    for (const id of ['1', '1', '2']) await mediator.request(ById, { id });
    expect(requests).toHaveLength(2);
  });

  it('is retried after Retry-After, with a fresh token', async () => {
    const { baseUrl, requests } = await mockApi((response, _, count) =>
      json(response, count === 1 ? 429 : 200, count, { 'retry-after': '0' }),
    );
    const decorate = ({ headers }) => headers.append('authorization', `t${requests.length}`);
    expect(await client(Get, { baseUrl, decorate }, [retry({ delayMs: 1 })]).request(Get)).toBe(2);
    expect(requests.map(({ headers }) => headers.authorization)).toEqual(['t0', 't1']);
  });

  it('answers from the last result while the server is down', async () => {
    const { baseUrl } = await mockApi((response, _, count) =>
      count === 1 ? json(response, 200, 'kept') : response.destroy(),
    );
    const mediator = client(Get, { baseUrl }, [offline()]);
    expect([await mediator.request(Get), await mediator.request(Get)]).toEqual(['kept', 'kept']);
  });
});
