import { asSchema } from 'ai';
import { createMediator, defineCommand, defineRequest, defineStream } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { play, send } from './support.js';

describe('ignoreKeys', () => {
  const options = { ignoreKeys: ['toolCallId'] };
  const ById = z.object({ id: z.int() });

  test('drops a key that would be refused without it, even with repair off', async () => {
    const sent = { id: 7, toolCallId: 'call_1' };
    expect((await send(ById, sent)).told).toContain('toolCallId: unknown field');
    expect((await send(ById, sent, options)).got).toEqual([{ id: 7 }]);
    expect((await send(ById, sent, { ...options, repair: false })).got).toEqual([{ id: 7 }]);
  });

  test.each([
    ['no input', undefined, {}, undefined],
    ['a wrapped input', z.string(), { input: 'a' }, 'a'],
    ['an open object', z.looseObject({}), { a: 1 }, { a: 1 }],
  ])('drops it for %s', async (_name, input, sent, got) => {
    expect((await send(input, { ...sent, toolCallId: 'call_1' }, options)).got).toEqual([got]);
  });

  test("keeps the tool's own field of that name, and looks only at the top level", async () => {
    const own = await send(z.object({ toolCallId: z.string() }), { toolCallId: 'a' }, options);
    expect(own.got).toEqual([{ toolCallId: 'a' }]);
    const nested = await send(z.object({ order: ById }), { order: { id: 7, toolCallId: 'a' } }, options);
    expect(nested.told).toContain('order.toolCallId: unknown field');
  });

  test('must be a list of strings', () => {
    expect(() => toTools(createMediator(), { ignoreKeys: 'toolCallId' })).toThrow('an array of strings');
  });
});

describe('tool.providerOptions', () => {
  test('reaches the provider', async () => {
    const providerOptions = { anthropic: { cacheControl: { type: 'ephemeral' } } };
    const Get = defineRequest({ name: 'Get', description: 'Gets', tool: { providerOptions } });
    const { model } = await play(toTools(createMediator().handle(Get, () => 1)), []);
    expect(model.requests[0].tools[0].providerOptions).toEqual(providerOptions);
  });

  test('must name a provider', () => {
    expect(() => defineRequest({ name: 'Get', tool: { providerOptions: { cache: true } } })).toThrow(
      'an object for each provider',
    );
  });
});

describe('outputSchema', () => {
  const output = z.object({ at: z.date() });
  const described = { type: 'object', properties: { at: { type: 'string' } }, required: ['at'] };
  function schemaOf(define, more) {
    const Get = define({ name: 'Get', description: 'Gets', ...more });
    const { outputSchema } = toTools(createMediator().handle(Get, () => {})).Get;
    return outputSchema && asSchema(outputSchema).jsonSchema;
  }

  test('describes the JSON that execute resolves to', () => {
    expect(schemaOf(defineRequest, { output })).toMatchObject(described);
    expect(schemaOf(defineStream, { output })).toMatchObject({ type: 'array', items: described });
    expect(schemaOf(defineCommand)).toEqual({ type: 'string' });
  });

  test('is absent if the result is unknown or partly hidden', () => {
    expect(schemaOf(defineRequest)).toBeUndefined();
    expect(schemaOf(defineRequest, { output, tool: { toModel: () => 'ok' } })).toBeUndefined();
  });
});

test("a handler gets the application's own caller object, not a copy", async () => {
  class User {
    readonly #id = 'ann';
    get id() {
      return this.#id;
    }
  }
  const caller = new User();
  const Who = defineRequest({ name: 'Who', description: 'Names the caller' });
  const mediator = createMediator().handle(Who, (_, ctx) =>
    ctx.caller === caller ? ctx.caller.id : 'a copy',
  );
  const { seen } = await play(toTools(mediator, { caller }), [{ tool: 'Who' }]);
  expect(seen[0].value).toBe('ann');
});
