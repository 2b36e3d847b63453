import { getRequestListener } from '@hono/node-server';
import express from 'express';
import { Hono } from 'hono';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { act, listen, post, serve, served } from '../support.js';

const input = z.object({ dryRun: z.boolean().default(false) });
const DRY_RUN = post({ dryRun: true });

function purge(method = 'POST', options = {}) {
  const ran = vi.fn((given) => given);
  const { handle } = served(act(`${method} /purge`, input, options), ran);
  return { ran, handle, listener: getRequestListener(handle, { overrideGlobalObjects: false }) };
}

async function expectReadAlready(response, { ran }) {
  expect(await response.json()).toMatchObject({
    status: 500,
    detail: expect.stringMatching(/read already.*express\.json\(\)/),
  });
  expect(ran).not.toHaveBeenCalled();
}

describe('Express', () => {
  it('serves under a prefix, before the body parser of the other routes', async () => {
    const app = express().use('/api', purge().listener).use(express.json());
    app.post('/other', (request, response) => response.json(request.body));
    const url = await listen(app);
    for (const path of ['/api/purge', '/other']) {
      expect(await (await fetch(url + path, DRY_RUN)).json()).toEqual({ dryRun: true });
    }
  });

  it('uses the bytes that a body parser has kept', async () => {
    const parser = express.json({
      verify: (request, _response, rawBody) => Object.assign(request, { rawBody }),
    });
    const url = await listen(express().use(parser).use('/api', purge().listener));
    expect(await (await fetch(`${url}/api/purge`, DRY_RUN)).json()).toEqual({ dryRun: true });
  });

  const chunked = () => ({ ...DRY_RUN, body: new Blob([DRY_RUN.body]).stream(), duplex: 'half' });
  it.each([
    ['JSON', 'POST', {}, () => DRY_RUN],
    ['JSON in chunks', 'POST', {}, chunked],
    ['the body of a DELETE', 'DELETE', { fields: { dryRun: 'body' } }, () => DRY_RUN],
    ['a body in chunks that the route has no use for', 'DELETE', {}, chunked],
    ['a form', 'POST', { body: 'form' }, () => ({ body: new URLSearchParams('dryRun=true') })],
  ])('runs nothing once a parser has taken %s', async (_, method, options, init) => {
    const route = purge(method, options);
    const url = await listen(express().use(express.json(), express.urlencoded(), route.listener));
    await expectReadAlready(await fetch(`${url}/purge`, { ...init(), method }), route);
  });

  it('serves a request with no body behind a parser', async () => {
    const url = await listen(express().use(express.json(), purge().listener));
    const response = await fetch(`${url}/purge`, { ...DRY_RUN, body: undefined });
    expect(await response.json()).toEqual({ dryRun: false });
  });
});

describe('Hono', () => {
  it('serves under a prefix', async () => {
    const url = await serve(new Hono().mount('/api', purge().handle).fetch);
    expect(await (await fetch(`${url}/api/purge`, DRY_RUN)).json()).toEqual({ dryRun: true });
  });

  it('runs nothing once middleware has read the body', async () => {
    const route = purge();
    const app = new Hono().post('/purge', async (c) => (await c.req.json()) && route.handle(c.req.raw));
    await expectReadAlready(await fetch(`${await serve(app.fetch)}/purge`, DRY_RUN), route);
  });
});

it('runs nothing once authenticate has read the body, unless it read a clone', async () => {
  const ran = vi.fn((given) => given);
  const reading = (read) =>
    served(act('POST /purge', input), ran, {
      authenticate: async (request) => void (await read(request).text()),
    });
  await expectReadAlready(await reading((request) => request).ask('/purge', DRY_RUN), { ran });
  const response = await reading((request) => request.clone()).ask('/purge', DRY_RUN);
  expect(await response.json()).toEqual({ dryRun: true });
});
