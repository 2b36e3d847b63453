import fc from 'fast-check';
import { defineCommand, defineStream, MediatorError } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import * as z3 from 'zod/v3';
import { act, client, collect, failureOf, serve, served } from './support.js';

/** The mediator that has the handler, and one that reaches it over a socket. */
async function both(contract, handler, use) {
  const { mediator, handle } = served(contract, handler);
  return { local: mediator, remote: client(contract, { baseUrl: await serve(handle) }, use) };
}

async function expectSame(contract, input, handler) {
  const { local, remote } = await both(contract, handler);
  const result = await remote.request(contract, input);
  expect(result).toStrictEqual(await local.request(contract, input));
  return result;
}

const rich = z.object({
  at: z.date(),
  big: z.bigint(),
  set: z.set(z.int()),
  map: z.map(z.string(), z.date()),
  pairs: z.map(z.int(), z.string()),
  rows: z.array(z.object({ n: z.int().nullable() })),
  tuple: z.tuple([z.string(), z.int()]),
});
const richValue = {
  at: new Date(1234),
  big: 2n ** 70n,
  set: new Set([1, 2]),
  map: new Map([['a', new Date(0)]]),
  pairs: new Map([[1, 'a']]),
  rows: [{ n: null }, { n: 1 }],
  tuple: ['1', 1],
};
const carriers = [
  ['GET', 'json'],
  ['POST', 'json'],
  ['POST', 'form'],
  ['POST', 'multipart'],
];

describe('values', () => {
  it.each(carriers)('carries dates, bigints, sets and maps by %s (%s)', async (method, body) => {
    expect(await expectSame(act(`${method} /a`, rich, { output: rich, body }), richValue)).toEqual(richValue);
  });

  it.each([undefined, null, '', Number.NaN, { ...richValue, gone: undefined, bytes: Uint8Array.of(1) }])(
    'carries a result that no schema describes: %#',
    async (value) => {
      await expectSame(act('GET /a'), undefined, () => value);
    },
  );

  it('sends no more of a buffer than its view shows', async () => {
    const secret = new TextEncoder().encode('FAKEFAKEFAKE');
    const { ask } = served(act('GET /a'), () => secret.subarray(0, 1));
    const response = await ask('/a', { headers: { accept: 'application/vnd.tool-mediator.v1+json' } });
    expect(await response.text()).toMatch(/"ArrayBuffer","Rg=="/);
  });

  it.each([
    [act('POST /a', z.array(z.date())), [new Date(0)]],
    [act('POST /a', z.record(z.string(), z.int())), { a: 1 }],
    [act('GET /a', z.record(z.string(), z.int())), { a: 1 }],
    [act('POST /a', z.object({ n: z.int() }).optional()), undefined],
    [act('POST /a', z.object({ n: z.int() }).nullable()), { n: 1 }],
    [act('POST /a', z.object({ n: z.int().optional() })), {}],
    [act('POST /a', z.void()), undefined],
    [act('GET /a', z.object({ any: z.unknown(), n: z.int().optional() })), { any: { n: 1 } }],
    [act('POST /a', z.string(), { body: 'text' }), 'é\n'],
    [act('POST /a', z.string(), { body: 'text' }), ''],
    [act('POST /a', z.base64(), { body: 'bytes' }), 'AP8='],
    [
      act('PUT /a/{id}', z.object({ id: z.int(), all: z.array(z.int()) }), { fields: { all: 'wholeBody' } }),
      { id: 1, all: [2] },
    ],
    [
      act('POST /a', z.object({ all: z.object({ n: z.int() }) }), {
        body: 'form',
        fields: { all: 'wholeBody' },
      }),
      { all: { n: 2 } },
    ],
    [
      act('POST /a', z.object({ f: z.array(z.base64()) }), {
        body: 'multipart',
        fields: { f: { in: 'body', file: true } },
      }),
      { f: ['AP8='] },
    ],
    [act('POST /a', z.object({ text: z.string() }), { body: 'multipart' }), { text: 'a\nb' }],
    [
      act(
        'POST /a/{op}',
        z.discriminatedUnion('op', [
          z.object({ op: z.literal('add'), n: z.int() }),
          z.object({ op: z.literal('reset') }),
        ]),
      ),
      { op: 'add', n: 1 },
    ],
    [act('GET /a', z.union([z.object({ a: z.array(z.int()) }), z.object({ b: z.int() })])), { b: 1 }],
  ])('carries input %#', async (contract, input) => {
    await expectSame(contract, input);
  });

  it('carries a File', async () => {
    const Upload = act('POST /a', z.object({ file: z.file(), at: z.date() }), { body: 'multipart' });
    const input = { file: new File(['text'], 'a.txt'), at: new Date(0) };
    expect(
      await expectSame(Upload, input, async ({ file, at }) => [file.name, await file.text(), at]),
    ).toEqual(['a.txt', 'text', new Date(0)]);
  });

  it.each(carriers)('carries any text, null and empty list by %s (%s)', async (method, body) => {
    const input = z.object({
      id: z.string(),
      either: z.union([z.string(), z.number()]),
      maybe: z.string().nullable().default('default'),
      list: z.array(z.string()).default(['default']),
      joined: z.array(z.string()),
      flat: z.object({ a: z.string().nullish() }),
      header: z.array(z.string()),
    });
    const fields = { joined: { in: 'query', explode: false }, header: 'header' };
    const contract = act(`${method} /a/{id}`, input, { fields, body });
    const { remote } = await both(contract);
    const text = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string(),
      fc.constantFrom('', 'null', '5', 'a,b', '[1]', '%2e', 'a\r'),
    );
    const inputs = fc.record(
      {
        id: text.filter((id) => !/^\.{0,2}$/.test(id)),
        either: fc.oneof(text, fc.integer()),
        maybe: fc.option(text),
        list: fc.array(text, { maxLength: 3 }),
        joined: fc.array(text, { maxLength: 3 }),
        flat: fc.record({ a: fc.option(text) }, { requiredKeys: [] }),
        header: fc.array(fc.string(), { maxLength: 3 }),
      },
      { noNullPrototype: true },
    );
    const property = fc.asyncProperty(
      inputs,
      async (value) => void expect(await remote.request(contract, value)).toEqual(value),
    );
    await fc.assert(property, { seed: 5, numRuns: 80 });
  });
});

describe('transforms', () => {
  const cents = (zod) => zod.number().transform((euros) => euros * 100);
  const centsCodec = z.codec(z.number(), z.number(), { decode: (n) => n * 100, encode: (n) => n / 100 });
  const doubleIt = (ctx, next) => next({ input: { price: ctx.input.price * 2 } });

  it.each([
    ['a transform', z.object({ price: cents(z) })],
    ['a Zod 3 transform', z3.z.object({ price: cents(z3.z) })],
    ['a codec', z.object({ price: centsCodec })],
    ['a preprocessor', z.object({ price: z.preprocess((n) => n * 100, z.number()) })],
    ['an async transform', z.object({ price: z.number().transform(async (n) => n * 100) })],
    ['a lazy transform', z.object({ price: z.lazy(() => cents(z)) })],
    [
      'a transform of the whole',
      z.object({ price: z.number() }).transform(({ price }) => ({ price: price * 100 })),
    ],
  ])('applies %s once on the way in and once on the way out', async (_, schema) => {
    for (const method of ['GET', 'POST']) {
      const contract = act(`${method} /a`, schema, { output: schema });
      expect(await expectSame(contract, { price: 2, stripped: true })).toEqual({ price: 20_000 });
    }
  });

  it('carries a transform to another type, beside a default that is made afresh', async () => {
    const input = z.object({
      tags: z.string().transform((text) => text.split(',')),
      key: z.string().default(() => crypto.randomUUID()),
    });
    const contract = act('GET /a', input, { output: z.array(z.string()).transform((tags) => new Set(tags)) });
    expect(await expectSame(contract, { tags: 'a,b' }, ({ tags }) => tags)).toEqual(new Set(['a', 'b']));
  });

  it("sends middleware's change if a codec can be undone, and nothing if a transform cannot", async () => {
    const Undoable = act('POST /a', z.object({ price: centsCodec }));
    expect(
      await (await both(Undoable, undefined, [doubleIt])).remote.request(Undoable, { price: 2 }),
    ).toEqual({ price: 400 });
    const OneWay = act('POST /a', z.object({ price: cents(z) }));
    const handler = vi.fn();
    await expect(
      (await both(OneWay, handler, [doubleIt])).remote.request(OneWay, { price: 2 }),
    ).rejects.toThrow(/was not sent.*z\.codec/);
    expect(handler).not.toHaveBeenCalled();
  });

  it('says so when a transform makes a class instance, which cannot travel', async () => {
    class Money {}
    const contract = act('GET /a', undefined, { output: z.number().transform(() => new Money()) });
    await expect((await both(contract, () => 1)).remote.request(contract)).rejects.toThrow(
      'though the call ran',
    );
  });
});

describe('failures and streams', () => {
  it.each([
    'invalid_input',
    'unauthenticated',
    'forbidden',
    'approval_required',
    'not_found',
    'conflict',
    'rejected',
    'rate_limited',
    'timeout',
    'unavailable',
  ])('gives the same %s', async (code) => {
    const details = { retryAfterMs: 1234, issues: [{ path: ['a', 0], message: 'Too many' }] };
    const Fail = act('POST /a', undefined, {}, defineCommand);
    const { remote } = await both(Fail, () => Promise.reject(new MediatorError(code, 'No.', { details })));
    const error = await failureOf(remote.send(Fail));
    expect([error instanceof MediatorError, error.code, error.message, error.details]).toEqual([
      true,
      code,
      'No.',
      details,
    ]);
  });

  it('gives the same items, and then the same failure', async () => {
    const output = z.object({ at: z.date(), n: z.int().transform((n) => n + 1) });
    const Count = act('GET /count', z.object({ to: z.int() }), { output }, defineStream);
    const { local, remote } = await both(Count, function* ({ to }) {
      for (let n = 0; n < to; n++) yield { at: new Date(n), n };
      if (to > 2) throw new MediatorError('conflict', 'Too far.');
    });
    for (const to of [0, 2])
      expect(await collect(remote.stream(Count, { to }))).toEqual(await collect(local.stream(Count, { to })));
    expect(await failureOf(collect(remote.stream(Count, { to: 3 })))).toMatchObject({
      code: 'conflict',
      message: 'Too far.',
    });
  });
});
