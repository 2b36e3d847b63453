import fc from 'fast-check';
import { fromJsonSchema } from 'tool-mediator/schema';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { act, client, failureOf, replyWith, serve, served } from './support.js';

const ID = '1234567890123456789';
const JSON_TYPE = { 'content-type': 'application/json' };

describe('in a reply', () => {
  const read = (output, body = `{"id":${ID}}`, init = {}) => {
    const Read = act('GET /a', undefined, { output });
    return client(Read, replyWith(body, { headers: JSON_TYPE, ...init })).request(Read);
  };

  it.each([
    ['no schema', undefined, ID],
    ['a string', z.object({ id: z.string() }), ID],
    ['a bigint', z.object({ id: z.bigint() }), BigInt(ID)],
    [
      'a JSON Schema integer',
      fromJsonSchema({ type: 'object', properties: { id: { type: 'integer' } } }),
      ID,
    ],
  ])('keeps its digits for %s', async (_, output, id) => {
    expect(await read(output)).toEqual({ id });
  });

  it('is refused for z.number(), with the fix', async () => {
    await expect(read(z.object({ id: z.number() }))).rejects.toThrow(/id.*too large.*z\.bigint\(\)/s);
  });

  it('keeps its digits in an error', async () => {
    const { message } = await failureOf(read(undefined, `{"missing":${ID}}`, { status: 404 }));
    expect(message).toContain(ID);
  });
});

describe('in a request to our server', () => {
  const ways = {
    body: (id, text) =>
      served(act('POST /a', z.object({ id }))).ask('/a', {
        method: 'POST',
        headers: JSON_TYPE,
        body: `{"id":${text}}`,
      }),
    path: (id, text) => served(act('GET /a/{id}', z.object({ id }))).ask(`/a/${text}`),
    query: (id, text) => served(act('GET /a', z.object({ id }))).ask(`/a?id=${text}`),
    json: (id, text) =>
      served(act('GET /a', z.object({ id }), { fields: { id: { in: 'query', style: 'json' } } })).ask(
        `/a?id=${text}`,
      ),
  };
  const schemas = [z.number(), z.int(), z.bigint(), z.unknown(), z.union([z.number(), z.string()])];

  it('reaches the handler with every digit, or is refused', async () => {
    const large = fc.bigInt(2n ** 53n - 2n, 2n ** 80n).chain((n) => fc.constantFrom(n, -n));
    const property = fc.asyncProperty(
      large,
      fc.constantFrom(...schemas),
      fc.constantFrom(...Object.values(ways)),
      async (id, schema, send) => {
        const response = await send(schema, id);
        if (response.status !== 400) expect(BigInt((await response.json()).id)).toBe(id);
      },
    );
    await fc.assert(property, { seed: 13, numRuns: 150 });
  });

  it.each(Object.keys(ways))('is a bigint, and no number, in the %s', async (way) => {
    expect(await (await ways[way](z.bigint(), ID)).json()).toEqual({ id: ID });
    const { status, issues } = await (await ways[way](z.number(), ID)).json();
    expect([status, issues]).toEqual([
      400,
      [{ path: ['id'], message: expect.stringContaining('too large') }],
    ]);
  });
});

it('lets our own client send and get back any JavaScript number', async () => {
  const Echo = act('POST /a/{a}', z.object({ a: z.number(), b: z.number(), c: z.number() }), {
    fields: { b: 'query' },
  });
  const input = { a: 2 ** 60, b: 2 ** 61, c: 2 ** 62 };
  expect(await client(Echo, { baseUrl: await serve(served(Echo).handle) }).request(Echo, input)).toEqual(
    input,
  );
});
