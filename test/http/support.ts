import { once } from 'node:events';
import { createServer } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { createMediator, defineRequest } from 'tool-mediator';
import { createHttpHandler, viaHttp } from 'tool-mediator/http';
import { onTestFinished } from 'vitest';

/** Runs a Node listener on loopback until the test ends. Answers its URL. */
export async function listen(listener) {
  const server = createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/** The same, for a function from `Request` to `Response`. */
export function serve(handler) {
  return listen(getRequestListener(handler, { overrideGlobalObjects: false }));
}

/** Someone else's API, which keeps each request as it came over the wire. */
export async function mockApi(answer = (response) => json(response, 200, {})) {
  const requests = [];
  const baseUrl = await listen(async (request, response) => {
    const bytes = Buffer.concat(await request.toArray());
    const { method, url, headers } = request;
    requests.push({ method, url, headers, bytes, body: bytes.toString() });
    answer(response, requests.at(-1), requests.length);
  });
  return { baseUrl, requests };
}

export function json(response, status, body, headers = {}) {
  response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
}

/** A request named Act. `address` is written as in `GET /orders/{id}`. */
export function act(
  address,
  input,
  { fields, body, contentType, optionalBody, ...more } = {},
  define = defineRequest,
) {
  const [method, path] = address.split(' ');
  const http = { method, path, fields, body, contentType, optionalBody };
  return define({ name: 'Act', input, http, ...more });
}

/** Serves one contract. Unless a handler is given, it answers with its input. */
export function served(contract, handler = (input) => input, options = {}) {
  const errors = [];
  const mediator = createMediator()
    .onError((error) => errors.push(error))
    .handle(contract, handler);
  const handle = createHttpHandler(mediator, { contracts: [contract], ...options });
  const ask = (path, init) => handle(new Request(`http://127.0.0.1${path}`, init));
  return { mediator, errors, handle, ask };
}

export function post(body, method = 'POST') {
  return { method, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
}

/** A mediator that handles one contract over HTTP. */
export function client(contract, options, use = []) {
  return createMediator()
    .onError(() => {})
    .handle(contract, viaHttp(options), { use });
}

/** What goes over the wire for one call. */
export async function sent(contract, input, options = {}) {
  const { baseUrl, requests } = await mockApi();
  await client(contract, { baseUrl, ...options }).request(contract, input);
  return requests[0];
}

/** A `fetch` that gives this reply, with no server. */
export function replyWith(body, init = {}) {
  return { baseUrl: 'http://127.0.0.1', fetch: async () => new Response(body, init) };
}

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

export function failureOf(promise) {
  return promise.then(
    () => Promise.reject(new Error('Expected the call to fail.')),
    (error) => error,
  );
}
