import { createMediator, defineKey, defineRequest, MediatorError } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { at, Count, collect, Double, failureOf, Inner, Outer, Save, Saved, throwing } from '../support.js';

describe('requests and commands', () => {
  it.each([
    ['a value', (n) => n * 2],
    ['a promise', async (n) => n * 2],
    // biome-ignore lint/suspicious/noThenProperty: query builders answer like this
    ['a thenable', (n) => ({ then: (resolve) => resolve(n * 2) })],
  ])('resolves to the result of a handler that returns %s', async (_, handler) => {
    const running = createMediator().handle(Double, handler).request(Double, 4);
    expect(running).toBeInstanceOf(Promise);
    expect(await running).toBe(8);
  });

  it('waits for a command and drops what it returns', async () => {
    const saved = [];
    const mediator = createMediator().handle(Save, async ({ title }) => saved.push(await title));
    expect(await mediator.send(Save, { title: 'a' })).toBeUndefined();
    expect(saved).toEqual(['a']);
  });

  it('passes on a result as it is when there is no output schema', async () => {
    const result = new Map();
    const { request } = createMediator().handle(Outer, () => result);
    expect(await request(Outer)).toBe(result);
  });

  it.each([new Error('db down'), new MediatorError('not_found', 'No such order'), 'text', undefined])(
    'rejects with exactly what the handler threw: %s',
    async (thrown) => {
      const mediator = createMediator().handle(Outer, throwing(thrown));
      expect(await failureOf(mediator.request(Outer))).toBe(thrown);
    },
  );

  it('keeps mediators apart', async () => {
    const [one, two] = [1, 2].map((n) => createMediator().handle(Outer, () => n));
    expect([await one.request(Outer), await two.request(Outer)]).toEqual([1, 2]);
  });
});

describe('a call that cannot run', () => {
  it('is no_handler, until a handler is registered', async () => {
    const mediator = createMediator();
    expect(await failureOf(mediator.request(Double, 1))).toMatchObject({
      code: 'no_handler',
      message: 'Double has no handler. Register one with mediator.handle().',
    });
    expect(await mediator.handle(Double, (n) => n * 2).request(Double, 1)).toBe(2);
  });

  it('says so when the handler belongs to another contract of the same name', async () => {
    const mediator = createMediator().handle(Outer, () => 1);
    await expect(mediator.request(defineRequest({ name: 'Outer' }))).rejects.toThrow('share one definition');
  });

  it('rejects and never throws', async () => {
    const broken = new Error('broken');
    const mediator = createMediator()
      .handle(Double, (n) => n)
      .handle(Outer, throwing(broken))
      .handle(Inner, () => 1, { use: [at('observe', throwing(broken))] });
    const calls = [
      mediator.request(Outer),
      mediator.request(Inner),
      mediator.request(Double, 'x'),
      mediator.request(Double, 1, { values: 5 }),
      mediator.request(Double, 1, { signal: AbortSignal.abort() }),
      mediator.request(undefined),
      mediator.send('Save'),
      mediator.publish(Saved, 'x'),
      mediator.stream(undefined).next(),
    ];
    expect((await Promise.allSettled(calls)).map(({ status }) => status)).toEqual(
      calls.map(() => 'rejected'),
    );
  });

  it('names the right method for a contract of another kind', async () => {
    const handler = vi.fn();
    const mediator = createMediator().handle(Save, handler);
    await expect(mediator.request(Save, { title: 'a' })).rejects.toThrow('Use handle() and send()');
    await expect(mediator.send(Saved, 1)).rejects.toThrow('Use on() and publish()');
    await expect(mediator.publish(Count, 1)).rejects.toThrow('Use handle() and stream()');
    await expect(collect(mediator.stream(Double, 1))).rejects.toThrow('Use handle() and request()');
    expect(handler).not.toHaveBeenCalled();
  });
});

describe("a call's options", () => {
  it.each([
    [Promise.resolve({ id: 'ann' }), 'It is a promise: await it.'],
    ['ann', 'Outer: "caller" must be an object with a string id.'],
    [{ userId: 'ann' }, 'string id'],
    [{ id: 7 }, 'string id'],
    [false, 'string id'],
  ])('are refused, and onError told, when the caller is %o', async (caller, message) => {
    const [ran, hook] = [vi.fn(), vi.fn()];
    const mediator = createMediator().use(at('observe', ran)).onError(hook).handle(Outer, ran);
    await expect(mediator.request(Outer, undefined, { caller })).rejects.toThrow(message);
    expect([ran.mock.calls.length, hook.mock.calls.length]).toEqual([0, 1]);
  });

  it('may have null for no caller', async () => {
    const mediator = createMediator().handle(Outer, (_, ctx) => ctx.caller);
    expect(await mediator.request(Outer, undefined, { caller: null })).toBeUndefined();
  });

  it('are refused when one is unknown', async () => {
    const mediator = createMediator().handle(Outer, Date.now).handle(Count, Array.of);
    const options = { user: { id: 'ann' } };
    await expect(mediator.request(Outer, undefined, options)).rejects.toThrow(
      '"user" is not one of its fields: caller',
    );
    await expect(collect(mediator.stream(Count, 1, options))).rejects.toThrow('"user" is not one');
  });

  const locale = defineKey('locale');
  it.each([
    ...[new AbortController(), 5000, false].map((signal) => [{ signal }, '"signal" must be an AbortSignal']),
    ...[{ locale: 'nb' }, locale.of('nb'), [locale]].map((values) => [
      { values },
      '"values" must be an array of key.of(value)',
    ]),
  ])('are named when malformed, in a stream or a nested call too: %o', async (options, message) => {
    const mediator = createMediator()
      .handle(Count, Array.of)
      .handle(Outer, (_, ctx) => collect(ctx.stream(Count, 1, options)));
    const { signal } = new AbortController();
    await expect(mediator.request(Outer, undefined, options)).rejects.toThrow(`Outer: ${message}`);
    await expect(collect(mediator.stream(Count, 1, options))).rejects.toThrow(`Count: ${message}`);
    await expect(mediator.request(Outer, undefined, { signal })).rejects.toThrow(`Count: ${message}`);
  });

  it('may be null, and values may be a Map', async () => {
    const mediator = createMediator().handle(Outer, (_, ctx) => ctx.get(locale) ?? 'none');
    expect(await mediator.request(Outer, undefined, { signal: null, values: null })).toBe('none');
    expect(await mediator.request(Outer, undefined, { values: new Map([locale.of('nb')]) })).toBe('nb');
  });
});

describe('a mistake in set-up', () => {
  const nothing = () => {};
  it.each([
    [(m) => m.handle(Outer, nothing).handle(Outer, nothing), 'Outer already has a handler'],
    [
      (m) => m.handle(Outer, nothing).handle(defineRequest({ name: 'Outer' }), nothing),
      'Two different contracts are named Outer',
    ],
    [
      (m) => m.handle(defineRequest({ name: 'Saved' }), nothing).on(Saved, nothing),
      'Two different contracts are named Saved',
    ],
    [(m) => m.handle(Saved, nothing), 'Use on() and publish()'],
    [(m) => m.on(Outer, nothing), 'Use handle() and request()'],
    [(m) => m.handle('Outer', nothing), 'handle() needs a contract'],
    [(m) => m.handle(Outer), 'The handler of Outer must be a function'],
    [(m) => m.on(Saved), 'A listener of Saved must be a function'],
    [(m) => m.handle(Outer, nothing, { middleware: [] }), '"middleware" is not one of its fields: use'],
    [(m) => m.handle(Outer, nothing, [nothing]), 'is not one of its fields: use'],
    [(m) => m.handle(Outer, nothing, nothing), 'Outer: options must be an object'],
    [(m) => m.handle(Outer, nothing, { use: nothing }), '"use" must be an array of middleware'],
    [(m) => m.on(Saved, nothing, { once: true }), '"once" is not one of its fields: use, signal'],
    [(m) => m.on(Saved, nothing, { signal: new AbortController() }), '"signal" must be an AbortSignal'],
    [(m) => m.use(undefined), 'A middleware is a (ctx, next) function'],
    [(m) => m.use({ name: 'a', stage: 'first', run: nothing }), 'observe, guard, app, reuse, attempt'],
    [(m) => m.use(nothing, nothing), 'use() takes one middleware'],
    [(m) => m.onError(), 'An onError hook must be a function'],
    [() => createMediator({ publish: 'parallel' }), '"publish" must be concurrent, sequential'],
    [() => createMediator({ scope: {} }), '"scope" must be a function'],
    [() => createMediator({ ambient: true }), '"ambient" must be an AsyncLocalStorage'],
    [() => createMediator({ maxNesting: Number.NaN }), '"maxNesting" must be at least 1'],
  ])('throws at once (%#)', (setUp, message) => {
    expect(() => setUp(createMediator())).toThrow(message);
  });

  it('leaves the first handler in place', async () => {
    const mediator = createMediator().handle(Outer, () => 'first');
    expect(() => mediator.handle(Outer, () => 'second')).toThrow();
    expect(await mediator.request(Outer)).toBe('first');
  });
});

it.each(['', ' ', '\t\n', '\u00a0'])('refuses the blank caller id %j for every kind of call', async (id) => {
  const handler = vi.fn();
  const mediator = createMediator().handle(Outer, handler).handle(Save, handler).handle(Count, handler);
  mediator.on(Saved, handler);
  const options = { caller: { id } };
  const failures = await Promise.all(
    [
      mediator.request(Outer, undefined, options),
      mediator.send(Save, { title: 'a' }, options),
      mediator.publish(Saved, 1, options),
      collect(mediator.stream(Count, 1, options)),
    ].map(failureOf),
  );
  for (const { message } of failures) expect(message).toContain('Its id is empty');
  expect(handler).not.toHaveBeenCalled();
});
