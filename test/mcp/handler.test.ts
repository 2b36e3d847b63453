import { once } from 'node:events';
import { getRequestListener } from '@hono/node-server';
import express from 'express';
import { createMediator, defineCommand, defineRequest, defineStream, MediatorError } from 'tool-mediator';
import { createMcpHandler } from 'tool-mediator/mcp';
import { authorize } from 'tool-mediator/middleware';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import {
  CLIENTS,
  connectClient,
  httpTransport,
  INITIALIZE,
  listen,
  textOf,
  withoutSocket,
} from './support.js';

const WhoAmI = defineRequest({ name: 'WhoAmI', description: 'Names the caller' });
const Wipe = defineCommand({ name: 'Wipe', description: 'Wipes' });
const app = () =>
  createMediator()
    .handle(WhoAmI, (_input, { caller }) => caller?.id ?? 'nobody')
    .handle(Wipe, () => {}, {
      use: [authorize(({ caller }) => caller?.roles?.includes('admin'), { hide: true })],
    });
const byHeader = ({ headers }) =>
  headers.has('user') ? { id: headers.get('user'), tenant: headers.get('tenant') ?? undefined } : undefined;

const PING = { id: 1, method: 'ping' };

const direct = (options, mediator = app()) => withoutSocket(mediator, options);

describe.each(CLIENTS)('the caller of the %s client', (kind) => {
  it('comes from authenticate, for each request anew', async () => {
    const roles = { ann: ['admin'], bob: [] };
    const authenticate = async ({ headers }) => ({
      id: headers.get('user'),
      roles: [...roles[headers.get('user')]],
    });
    const { url } = await listen(app(), { authenticate });
    const [ann, bob] = await Promise.all(
      ['ann', 'bob'].map((user) => connectClient(kind, httpTransport(kind, url, { user }))),
    );
    expect((await Promise.all([ann.call('WhoAmI'), bob.call('WhoAmI')])).map(textOf)).toEqual(['ann', 'bob']);
    expect([await ann.names(), await bob.names()]).toEqual([['WhoAmI', 'Wipe'], ['WhoAmI']]);
    roles.ann = [];
    await expect(ann.call('Wipe')).rejects.toThrow('Unknown tool');
  });
});

describe('authenticate', () => {
  const throwing = (error) => ({ authenticate: () => Promise.reject(error) });

  it('refuses with 401 or 403, in its own words', async () => {
    const response = await (await direct(throwing(new MediatorError('unauthenticated', 'Sign in.')))).post(
      INITIALIZE,
    );
    expect([response.status, response.headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
    expect((await response.json()).error.message).toBe('Sign in.');
    expect(await (await direct(throwing(new MediatorError('forbidden', 'No.')))).status(INITIALIZE)).toBe(
      403,
    );
  });

  it.each([
    ['timeout', undefined, 504, null],
    ['rate_limited', 1500, 429, '2'],
    ['unavailable', 30_000, 503, '30'],
    ['rate_limited', Infinity, 429, null],
  ])('answers %s, to be retried in %s ms, with %i', async (code, retryAfterMs, status, retryAfter) => {
    const { post } = await direct(throwing(new MediatorError(code, 'Later.', { details: { retryAfterMs } })));
    const response = await post(INITIALIZE);
    expect([response.status, response.headers.get('retry-after')]).toEqual([status, retryAfter]);
  });

  it('may answer with a response of its own', async () => {
    const { url } = await listen(app(), {
      authenticate: () => Response.json({ see: 'login' }, { status: 401 }),
    });
    const response = await fetch(url, { method: 'POST' });
    expect([response.status, await response.json()]).toEqual([401, { see: 'login' }]);
  });

  it.each([throwing(new Error('password=FAKE')), { authenticate: () => ({ id: 7 }) }])(
    'lets nobody in when it is broken',
    async (options) => {
      const log = vi.spyOn(console, 'error').mockImplementation(() => {});
      onTestFinished(() => log.mockRestore());
      const response = await (await direct(options)).post(INITIALIZE);
      expect(response.status).toBe(500);
      expect(await response.text()).not.toContain('FAKE');
      expect(log).toHaveBeenCalledOnce();
    },
  );
});

describe('Host and Origin', () => {
  const hosted = { allowedHosts: ['API.example.com'] };
  const paged = { allowedOrigins: ['https://app.example.com/', 'chrome-extension://abc'] };

  it.each([
    [{}, { host: '127.0.0.1:3000' }, 200],
    [{}, { host: '[::1]:3000', origin: 'http://localhost:6274' }, 200],
    [{}, { host: 'other.example' }, 403],
    [{}, { host: 'localhost.other.example' }, 403],
    [{}, { host: 'not a host' }, 403],
    [{}, { origin: 'https://other.example' }, 403],
    [{}, { origin: 'null' }, 403],
    [hosted, { host: 'api.example.com:8443', origin: 'https://api.example.com' }, 200],
    [hosted, { host: 'localhost' }, 403],
    [paged, { origin: 'https://app.example.com' }, 200],
    [paged, { origin: 'chrome-extension://abc' }, 200],
    [paged, { origin: 'chrome-extension://other' }, 403],
    [paged, { origin: 'http://app.example.com' }, 403],
  ])('with %j, %j gets %i', async (options, headers, expected) => {
    const authenticate = vi.fn();
    expect(await (await direct({ ...options, authenticate })).status(INITIALIZE, headers)).toBe(expected);
    expect(authenticate).toHaveBeenCalledTimes(expected === 200 ? 1 : 0);
  });
});

describe('a session', () => {
  it('belongs to the caller who opened it', async () => {
    const { open, status } = await direct({ authenticate: byHeader });
    const ann = await open({ user: 'ann' });
    const { user: _user, ...anonymous } = ann;
    for (const headers of [{ ...ann, user: 'bob' }, { ...ann, tenant: 'b' }, anonymous]) {
      expect(await status(PING, headers)).toBe(404);
      for (const method of ['GET', 'DELETE'])
        expect(await status({}, headers, { method, body: null })).toBe(404);
    }
    expect(await status(PING, ann)).toBe(200);
    expect(await status({}, ann, { method: 'DELETE', body: null })).toBe(200);
    expect(await status(PING, ann)).toBe(404);
  });

  it('gives way to a new one, at the cost of whoever has the most', async () => {
    const { open, status } = await direct({ authenticate: byHeader, maxSessions: 3 });
    const ann = await open({ user: 'ann' });
    const [first, second] = [await open({ user: 'bob' }), await open({ user: 'bob' })];
    await status(PING, first);
    const third = await open({ user: 'bob' });
    expect(await Promise.all([ann, first, second, third].map((each) => status(PING, each)))).toEqual([
      200, 200, 404, 200,
    ]);
  });

  it('starts with initialize only', async () => {
    const { open, status } = await direct({ maxSessions: 1 });
    const session = await open();
    expect([await status(PING), await status(PING, session)]).toEqual([400, 200]);
  });

  it.each(['cancels', 'leaves', 'is closed on'])('ends a stream when its client %s', async (how) => {
    const Watch = defineStream({ name: 'Watch', description: 'Watches' });
    let signal = null;
    const mediator = createMediator().handle(Watch, async function* (_input, ctx) {
      signal = ctx.signal;
      yield await new Promise((resolve) => signal.addEventListener('abort', resolve));
    });
    const { handler, open, post, status } = await direct({}, mediator);
    const session = await open();
    const left = new AbortController();
    const response = await post({ id: 5, method: 'tools/call', params: { name: 'Watch' } }, session, {
      signal: left.signal,
    });
    await vi.waitUntil(() => signal, { timeout: 20_000 });
    if (how === 'leaves') left.abort();
    else if (how === 'cancels')
      await post({ method: 'notifications/cancelled', params: { requestId: 5 } }, session);
    else await handler.close();
    await response.text();
    expect(signal.aborted).toBe(true);
    expect(await status(PING, session)).toBe(how === 'is closed on' ? 503 : 200);
  });
});

it('refuses a body that is broken or past the limit', async () => {
  const { status } = await direct();
  expect(await status({}, {}, { body: '{"json' })).toBe(400);
  expect(await status({}, {}, { body: '' })).toBe(400);
  expect(await status(INITIALIZE, { 'content-type': 'text/plain' })).toBe(415);
  expect(await status({}, {}, { body: ' '.repeat(11 * 1024 * 1024) })).toBe(413);
});

describe('a body parser', () => {
  async function inExpress(mount) {
    const { handler } = await direct();
    const server = mount(express(), getRequestListener(handler)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => {
      server.close();
      server.closeAllConnections();
    });
    return new URL(`http://127.0.0.1:${server.address().port}/mcp`);
  }

  it.each(CLIENTS)('after the handler does not disturb the %s client', async (kind) => {
    const url = await inExpress((app, mcp) => app.all('/mcp', mcp).use(express.json()));
    const { call } = await connectClient(kind, httpTransport(kind, url));
    expect(textOf(await call('WhoAmI'))).toBe('nobody');
  });

  it.each(['whole', 'in chunks'])(
    'before the handler is named as the cause, for a body sent %s',
    async (how) => {
      const url = await inExpress((app, mcp) => app.use(express.json()).all('/mcp', mcp));
      const text = JSON.stringify({ jsonrpc: '2.0', ...INITIALIZE });
      const response = await fetch(url, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: how === 'whole' ? text : new Blob([text]).stream(),
        duplex: 'half',
      });
      expect(response.status).toBe(500);
      expect((await response.json()).error.message).toMatch(/read already.*before any body parser/);
    },
  );

  it('in authenticate is named too', async () => {
    const { post } = await direct({ authenticate: async (request) => void (await request.json()) });
    expect(await (await post(INITIALIZE)).text()).toContain('read a clone of the request');
  });
});

describe('set-up', () => {
  it('uses no random values and no timers, which workerd forbids in global scope', async () => {
    const spies = [
      vi.spyOn(crypto, 'randomUUID'),
      vi.spyOn(crypto, 'getRandomValues'),
      vi.spyOn(globalThis, 'setTimeout'),
      vi.spyOn(globalThis, 'setInterval'),
    ];
    onTestFinished(() => vi.restoreAllMocks());
    // The first call loads the SDK, for which the test runner sets timers of its own.
    await direct();
    vi.clearAllMocks();
    for (const stateless of [false, true]) await direct({ stateless, search: true });
    for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  });

  it.each([
    [{ authentcate: () => {} }, '"authentcate" is not one of its fields'],
    [{ caller: { id: 'ann' } }, '"caller" is not one of its fields'],
    [{ secret: 'short' }, 'at least 32 characters'],
    [{ secret: 'x'.repeat(32) }, 'a secret needs a store'],
    [{ store: Promise.resolve() }, '"store" must be a Store'],
    [{ stateless: 'yes' }, '"stateless" must be'],
    [{ maxSessions: 0 }, '"maxSessions" must be a whole number'],
    [{ approvalTimeoutMs: -1 }, '"approvalTimeoutMs" must be a whole number'],
    [{ allowedHosts: ['https://example.com'] }, 'cannot be an allowed host'],
    [{ allowedHosts: ['example.com:80'] }, 'cannot be an allowed host'],
    [{ allowedOrigins: ['example.com'] }, 'cannot be an allowed origin'],
    [{ allowedOrigins: ['https://*.example.com'] }, 'cannot be an allowed origin'],
    [{ dialect: 'klingon' }, 'There is no dialect'],
  ])('refuses %j', async (options, message) => {
    await expect(createMcpHandler(app(), options)).rejects.toThrow(message);
  });

  it('refuses a contract that cannot be a tool', async () => {
    const Odd = defineCommand({ name: 'Odd', description: 'Odd', input: z.object({ key: z.symbol() }) });
    await expect(createMcpHandler(app().handle(Odd, () => {}))).rejects.toThrow('Odd cannot be a tool');
  });
});
