import { generateText, stepCountIs } from 'ai';
import { defineCommand, defineStream } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { expect, it, vi } from 'vitest';
import { z } from 'zod';
import { act, client, json, mockApi, serve, served } from '../support.js';

const Tool = act('GET /a', undefined, { description: 'Acts' });

/** Has a model call Act. Answers all that the model was sent. */
async function modelCalls(mediator, input = {}, options = {}) {
  const model = scriptedModel([{ tool: 'Act', input }, 'Done.']);
  await generateText({ model, tools: toTools(mediator, options), stopWhen: stepCountIs(2), prompt: 'Go.' });
  return JSON.stringify(model.requests);
}

const decorate = ({ headers, url }) => {
  headers.set('authorization', 'Bearer FAKE/token');
  headers.set('proxy-token', `Basic ${btoa('user:FAKE-password')}`);
  headers.set('cookie', 'sid=FAKE-session');
  headers.set('x-credential', 'FAKE-credential');
  headers.set('x-tenant', 'acme-corporation');
  url.searchParams.set('api_key', 'FAKE key+1');
};
const echo = ({ url, headers }) => ({
  url,
  'FAKE/token': headers.authorization,
  rest: 'FAKE-password FAKE-session FAKE-credential FAKE key+1',
});

it.each([
  ['a refusal', Tool, (response, request) => json(response, 401, echo(request))],
  ['a refusal in text', Tool, (response, { url }) => response.writeHead(404).end(`Cannot GET ${url}`)],
  ['escaped JSON', Tool, (response) => response.writeHead(403).end('{"error":"\\u0046AKE\\/token"}')],
  ['a result', Tool, (response, request) => json(response, 200, echo(request))],
  [
    'an event',
    act('GET /a', undefined, { description: 'Acts' }, defineStream),
    (response, request) =>
      response
        .writeHead(200, { 'content-type': 'text/event-stream' })
        .end(`data: ${JSON.stringify(echo(request))}\n\n`),
  ],
])("keeps a decorator's secrets from a model when %s repeats them", async (_, contract, answer) => {
  const read = await modelCalls(client(contract, { baseUrl: (await mockApi(answer)).baseUrl, decorate }));
  expect(read).toContain('[redacted]');
  expect(read).not.toContain('FAKE');
});

it('keeps them from a model when the network or a decorator fails', async () => {
  const fetch = (url) => Promise.reject(new Error(`Could not reach ${url}`));
  const broken = ({ headers }) => headers.set('authorization', 'FAKE\ntoken');
  const baseUrl = 'http://127.0.0.1';
  expect(await modelCalls(client(Tool, { baseUrl, decorate, fetch }))).toMatch(
    /^(?!.*FAKE).*The connection for Act failed/,
  );
  expect(await modelCalls(client(Tool, { baseUrl, decorate: broken, fetch }))).toMatch(
    /^(?!.*FAKE).*internal error/,
  );
});

it('leaves alone what is no credential, and the results of a contract that is no tool', async () => {
  const { baseUrl } = await mockApi((response) => json(response, 200, ['acme-corporation', 'FAKE/token']));
  const Plain = act('GET /a');
  expect(await client(Tool, { baseUrl, decorate }).request(Tool)).toEqual(['acme-corporation', '[redacted]']);
  expect(await client(Plain, { baseUrl, decorate }).request(Plain)).toEqual([
    'acme-corporation',
    'FAKE/token',
  ]);
});

it('asks for approval on the side of the client, and sends what was approved', async () => {
  const input = z.object({ amount: z.number().transform((euros) => euros * 100) });
  const Refund = act('POST /refunds', input, { description: 'Refunds', approval: true }, defineCommand);
  const refund = vi.fn();
  const mediator = client(Refund, { baseUrl: await serve(served(Refund, refund).handle) });
  await modelCalls(mediator, { amount: '2' }, { approve: () => false });
  expect(refund).not.toHaveBeenCalled();
  await modelCalls(mediator, { amount: '2' }, { approve: () => true });
  expect(refund.mock.calls.map(([got, ctx]) => [got, ctx.origin.kind])).toEqual([[{ amount: 200 }, 'http']]);
});
