import { createMediator, defineKey, defineRequest } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { ai, ann, Count, collect, Double, failureOf, Inner, Outer, Save, Saved } from '../support.js';

const nesting = (options) =>
  createMediator()
    .handle(Inner, (_, ctx) => ctx)
    .handle(Outer, async (_, ctx) => [ctx, await ctx.request(Inner, undefined, options)]);

describe('a context', () => {
  it('describes a plain call', async () => {
    const [ctx] = await nesting().request(Outer);
    expect([ctx.contract, ctx.origin]).toEqual([Outer, { kind: 'app' }]);
    expect([ctx.caller, ctx.parent, ctx.services, ctx.emit]).toEqual(Array(4).fill(undefined));
    expect(ctx.signal.aborted).toBe(false);
    expect(ctx.signal).toBe(ctx.signal);
  });

  it("has an id of its own, which starts with its top-level call's", async () => {
    const mediator = nesting();
    const [outer, inner] = await mediator.request(Outer);
    const deeper = await inner.request(Inner);
    expect([inner.id, deeper.id, inner.id]).toEqual([`${outer.id}.1`, `${outer.id}.2`, `${outer.id}.1`]);
    expect([inner.parent.id, deeper.parent.id]).toEqual([outer.id, inner.id]);
    expect((await mediator.request(Inner)).id).not.toBe(outer.id);
  });
});

describe('origin and caller', () => {
  it('reach nested calls of every kind', async () => {
    const seen = [];
    const note = (_, { origin, caller }) => [seen.push({ origin, caller })];
    const mediator = createMediator().handle(Inner, note).handle(Save, note).handle(Count, note);
    mediator.on(Saved, note);
    mediator.handle(Outer, async (_, ctx) => {
      await ctx.request(Inner);
      await ctx.send(Save, { title: 'a' });
      await ctx.publish(Saved, 1);
      await collect(ctx.stream(Count, 1));
    });
    await mediator.request(Outer, undefined, { origin: ai, caller: ann });
    expect(seen).toEqual(Array(4).fill({ origin: ai, caller: ann }));
  });

  it('cannot be overridden through ctx', async () => {
    const mediator = nesting({ origin: { kind: 'http' }, caller: { id: 'root' } });
    const [, inner] = await mediator.request(Outer, undefined, { origin: ai, caller: ann });
    expect([inner.origin, inner.caller]).toEqual([ai, ann]);
  });

  it('are read-only', async () => {
    const origin = { ...ai };
    const [ctx] = await nesting().request(Outer, undefined, { origin });
    origin.kind = 'app';
    expect(() => Object.assign(ctx.origin, { kind: 'app' })).toThrow(TypeError);
    expect(() => Object.assign(ctx, { origin })).toThrow(TypeError);
    expect(() => Object.assign(ctx, { caller: ann })).toThrow(TypeError);
    expect(ctx.origin).toEqual(ai);
  });

  it('are out of reach of the input', async () => {
    const Open = defineRequest({ name: 'Open', input: z.looseObject({}) });
    const mediator = createMediator().handle(Open, (_, ctx) => [ctx.origin, ctx.caller]);
    const input = { origin: { kind: 'app' }, caller: ann };
    expect(await mediator.request(Open, input, { origin: ai })).toEqual([ai, undefined]);
  });

  it('start afresh when a handler calls the mediator itself, without ambient', async () => {
    const mediator = createMediator()
      .handle(Inner, (_, ctx) => [ctx.origin.kind, ctx.caller, ctx.parent])
      .handle(Outer, () => mediator.request(Inner));
    const result = await mediator.request(Outer, undefined, { origin: ai, caller: ann });
    expect(result).toEqual(['app', undefined, undefined]);
  });
});

describe('values', () => {
  const locale = defineKey('locale');

  it('pass from the caller to the handler, and on to nested calls', async () => {
    const [outer, inner] = await nesting().request(Outer, undefined, { values: [locale.of('nb')] });
    expect([outer.get(locale), inner.get(locale)]).toEqual(['nb', 'nb']);
    expect(outer.get(defineKey('locale'))).toBeUndefined();
  });

  it('of a nested call do not leak upwards', async () => {
    const mediator = nesting({ values: [locale.of(undefined)] });
    const [outer, inner] = await mediator.request(Outer, undefined, { values: [locale.of('nb')] });
    expect(inner.get(locale)).toBeUndefined();
    inner.set(locale, 'sv');
    expect([outer.get(locale), inner.get(locale)]).toEqual(['nb', 'sv']);
  });

  it('stay with one call when the key says so', async () => {
    const own = defineKey('own', { inherit: false });
    const [outer, inner] = await nesting().request(Outer, undefined, { values: [own.of(1)] });
    expect([outer.get(own), inner.get(own)]).toEqual([1, undefined]);
  });

  it('can be set twice, and are seen by middleware further out', async () => {
    const mediator = createMediator()
      .use(async (ctx, next) => {
        for (const input of [1, 2]) await next({ input });
        return ctx.get(locale);
      })
      .handle(Outer, (n, ctx) => ctx.set(locale, n));
    expect(await mediator.request(Outer)).toBe(2);
  });
});

describe('nesting', () => {
  const countdown = (options) =>
    createMediator(options).handle(Double, (n, ctx) => (n > 1 ? ctx.request(Double, n - 1) : 0));

  it('goes 64 deep and no further', async () => {
    const mediator = countdown();
    expect(await failureOf(mediator.request(Double, 65))).toMatchObject({
      code: 'rejected',
      message: expect.stringContaining('limit of 64 calls (maxNesting)'),
    });
    expect(await mediator.request(Double, 64)).toBe(0);
  });

  it('has a limit that can be set', async () => {
    expect(await countdown({ maxNesting: 2 }).request(Double, 2)).toBe(0);
    await expect(countdown({ maxNesting: 2 }).request(Double, 3)).rejects.toThrow('limit of 2 calls');
  });

  it('counts depth, not calls', async () => {
    const mediator = countdown().handle(Outer, (_, ctx) =>
      Promise.all(Array.from({ length: 200 }, () => ctx.request(Double, 2))),
    );
    expect(await mediator.request(Outer)).toHaveLength(200);
  });

  it('stops a cycle that branches', async () => {
    const mediator = createMediator();
    const listener = vi.fn((n, ctx) => ctx.publish(Saved, n));
    mediator.on(Saved, listener);
    mediator.on(Saved, listener);
    await expect(mediator.publish(Saved, 1)).rejects.toThrow();
    expect(listener).toHaveBeenCalledTimes(128);
  });
});
