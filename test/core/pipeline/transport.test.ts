import { createMediator, defineRequest } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { z as v3 } from 'zod/v3';
import { dispatcherOf } from '../../../src/core/create-mediator.js';
import { inputBeforeTransforms, watchNestedCalls } from '../../../src/core/middleware-api.js';
import { AlreadyParsed } from '../../../src/core/pipeline/invoke-handler.js';
import { asModel, at, Double, failureOf, Outer, throwing } from '../support.js';

describe('an adapter', () => {
  it('parses its own call, and no nested one', async () => {
    const parse = vi.fn(() => ({ success: true, data: 3 }));
    const mediator = createMediator()
      .handle(Double, (n) => n * 2)
      .handle(Outer, (n, ctx) => ctx.request(Double, n + 1));
    expect(await asModel(mediator, Outer, 'three', { parse })).toBe(8);
    expect(parse).toHaveBeenCalledOnce();
  });

  it('can divert a call, once guards have passed it', async () => {
    const handler = vi.fn();
    const mediator = createMediator().handle(Double, handler);
    const divert = async (ctx) => `queued ${ctx.input}`;
    expect(await asModel(mediator, Double, 1, { divert })).toBe('queued 1');
    mediator.use(at('guard', throwing('refused'))).onError(() => {});
    expect(await failureOf(asModel(mediator, Double, 1, { divert }))).toBe('refused');
    expect(handler).not.toHaveBeenCalled();
  });

  it('is told when it was not given a mediator', () => {
    expect(() => dispatcherOf({})).toThrow('Expected a mediator made by createMediator()');
  });
});

it('tells a call of those nested in it, at any depth', async () => {
  const nested = [];
  const mediator = createMediator()
    .handle(Double, (n, ctx) => (n > 0 ? ctx.request(Double, n - 1) : 0))
    .handle(Outer, (_, ctx) => {
      watchNestedCalls(ctx, { onStart: ({ contract }) => nested.push(contract) });
      return ctx.request(Double, 1);
    });
  await mediator.request(Outer);
  expect(nested).toEqual([Double, Double]);
});

describe('a handler that forwards its call', () => {
  it.each([
    [z.string().transform(Number), '2', 2],
    [z.string().transform(async (text) => Number(text)), '2', 2],
    [z.string().pipe(z.coerce.number()), '2', 2],
    [v3.string().transform(Number), '2', 2],
    [z.number(), 2, 2],
  ])('can read the input as its schema accepts it (%#)', async (input, sent, parsed) => {
    const Forward = defineRequest({ name: 'Forward', input });
    const mediator = createMediator().handle(Forward, (n, ctx) => [inputBeforeTransforms(ctx), n]);
    expect(await mediator.request(Forward, sent)).toEqual([sent, parsed]);
  });

  it('can say that its result is parsed already', async () => {
    const Price = defineRequest({ name: 'Price', output: z.number().transform((n) => n * 100) });
    const mediator = createMediator().handle(Price, async () => new AlreadyParsed(200));
    expect(await mediator.request(Price)).toBe(200);
  });
});
