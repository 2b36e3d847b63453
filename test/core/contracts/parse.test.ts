import { createMediator, defineRequest } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as v3 } from 'zod/v3';
import { Count, collect, failureOf, Save, Saved, settle, throwing } from '../support.js';

function echo(input, output) {
  const Echo = defineRequest({ name: 'Echo', input, output });
  const handler = vi.fn((value) => value);
  const mediator = createMediator().handle(Echo, handler);
  return { handler, call: (value) => mediator.request(Echo, value) };
}

const classic = (zod) => ({
  zod,
  refined: (test) => zod.string().refine(test, { message: 'is taken' }),
  mapped: (map) => zod.number().transform(map),
  defaulted: (make) => zod.number().default(make),
});

describe.each([
  ['Zod 4', classic(z)],
  ['zod/v3', classic(v3)],
  [
    'zod/mini',
    {
      zod: mini,
      refined: (test) => mini.string().check(mini.refine(test, 'is taken')),
      mapped: (map) => mini.pipe(mini.number(), mini.transform(map)),
      defaulted: (make) => mini._default(mini.number(), make),
    },
  ],
])('%s', (_, { zod, refined, mapped, defaulted }) => {
  it('names each bad field and does not run the handler', async () => {
    const { call, handler } = echo(zod.object({ id: zod.number(), items: zod.array(zod.string()) }));
    const error = await failureOf(call({ items: ['a', 2] }));
    expect(error.code).toBe('invalid_input');
    expect(error.message).toMatch(/^Invalid input for Echo\. id: .+; items\[1\]: .+/);
    expect(error.details.issues.map(({ path }) => path)).toEqual([['id'], ['items', 1]]);
    expect(handler).not.toHaveBeenCalled();
  });

  it('reaches the handler synchronously when nothing is async', () => {
    const { call, handler } = echo(zod.object({ id: zod.number() }));
    call({ id: 1 });
    expect(handler).toHaveBeenCalledOnce();
  });

  it('applies a transform once', async () => {
    expect(await echo(zod.object({ price: mapped((n) => n * 100) })).call({ price: 2 })).toEqual({
      price: 200,
    });
  });

  it('runs the factory of a default only for a call that needs it', async () => {
    const make = vi.fn(() => 7);
    const { call } = echo(zod.object({ page: defaulted(make) }));
    make.mockClear();
    expect(await call({ page: 1 })).toEqual({ page: 1 });
    expect(make).not.toHaveBeenCalled();
    expect(await call({})).toEqual({ page: 7 });
  });

  it.each([
    ['the root', (schema) => schema, (value) => value],
    ['an object', (schema) => zod.object({ a: zod.optional(schema) }), (a) => ({ a })],
    ['an array', (schema) => zod.array(schema), (value) => [value]],
    ['a tuple', (schema) => zod.tuple([schema]), (value) => [value]],
    ['a record', (schema) => zod.record(zod.string(), schema), (a) => ({ a })],
    ['a union', (schema) => zod.union([zod.number(), schema]), (value) => value],
    ['a lazy schema', (schema) => zod.lazy(() => schema), (value) => value],
  ])('runs an async refinement in %s once a call', async (_, wrap, place) => {
    const isFree = vi.fn(async (name) => name !== 'root');
    const { call } = echo(wrap(refined(isFree)));
    expect(await call(place('ann'))).toEqual(place('ann'));
    expect((await failureOf(call(place('root')))).message).toContain('is taken');
    expect(await call(place('bob'))).toEqual(place('bob'));
    expect(isFree).toHaveBeenCalledTimes(3);
  });

  it('awaits an async transform, on either side', async () => {
    const addOne = mapped(async (n) => n + 1);
    expect(await echo(addOne, addOne).call(1)).toBe(3);
  });

  it('rejects with what a refinement throws, and leaves no rejection unhandled', async () => {
    const broken = new Error('look-up failed');
    expect(await failureOf(echo(refined(throwing(broken))).call('a'))).toBe(broken);
    expect(await failureOf(echo(refined(() => Promise.reject(broken))).call('a'))).toBe(broken);
    await settle();
  });

  it('strips undeclared fields from a result, and refuses a wrong one', async () => {
    const { call } = echo(undefined, zod.object({ id: zod.string() }));
    expect(await call({ id: '1', hash: 'x' })).toEqual({ id: '1' });
    expect(await failureOf(call({ id: 1 }))).toMatchObject({ code: 'invalid_output' });
  });
});

describe('Zod 4', () => {
  it('stays synchronous with synchronous refinements and transforms', () => {
    const { call, handler } = echo(z.string().refine(Boolean).transform(Number));
    call('5');
    expect(handler).toHaveBeenCalledWith(5, expect.anything());
  });

  it('awaits superRefine and codecs', async () => {
    const checked = z.string().superRefine(async (_, ctx) => ctx.addIssue({ code: 'custom', message: 'no' }));
    await expect(echo(checked).call('a')).rejects.toThrow('Invalid input for Echo. no');
    const codec = z.codec(z.string(), z.number(), { decode: async (text) => Number(text), encode: String });
    expect(await echo(codec).call('5')).toBe(5);
  });

  it('parses recursive schemas, even those that a getter makes anew', async () => {
    const shared = z.object({
      get child() {
        return shared.optional();
      },
    });
    const fresh = () =>
      z.object({
        get child() {
          return fresh().optional();
        },
      });
    for (const schema of [shared, fresh()]) {
      expect(await echo(schema).call({ child: { child: {} } })).toEqual({ child: { child: {} } });
      await expect(echo(schema).call({ child: { child: 1 } })).rejects.toThrow('child.child: ');
    }
  });
});

describe('invalid input', () => {
  it('is refused for commands, events and streams as well', async () => {
    const ran = vi.fn(() => []);
    const mediator = createMediator().handle(Save, ran).handle(Count, ran);
    mediator.on(Saved, ran);
    const calls = [
      mediator.send(Save, { title: '' }),
      mediator.publish(Saved),
      collect(mediator.stream(Count)),
    ];
    for (const error of await Promise.all(calls.map(failureOf))) expect(error.code).toBe('invalid_input');
    expect(ran).not.toHaveBeenCalled();
  });

  it('lists ten issues in the message and all in the details', async () => {
    const error = await failureOf(echo(z.array(z.string())).call(Array(25).fill(0)));
    expect(error.message).toMatch(/\[9\]: [^;]+; and 15 more$/);
    expect(error.details.issues).toHaveLength(25);
  });

  it('quotes and cuts an odd key', async () => {
    const error = await failureOf(
      echo(z.record(z.string(), z.number())).call({ [`a\n${'b'.repeat(500)}`]: '' }),
    );
    expect(error.message).toContain(`"a\\n${'b'.repeat(62)}": `);
  });
});
