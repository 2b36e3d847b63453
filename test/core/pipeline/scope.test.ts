import { asClass, asFunction, asValue, createContainer } from 'awilix';
import { createMediator } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { ann, Count, errorsOf, failureOf, gate, Inner, Outer, Saved, settle, throwing } from '../support.js';

function scoped(options) {
  const made = [];
  const scope = (ctx) => {
    const services = {
      madeFor: ctx.contract.name,
      disposals: 0,
      async dispose() {
        await settle();
        this.disposals++;
      },
    };
    made.push(services);
    return services;
  };
  return { made, mediator: createMediator({ scope, ...options }) };
}

const disposals = (made) => made.map((services) => services.disposals);

describe('services', () => {
  it('are not made unless asked for', async () => {
    const { made, mediator } = scoped();
    await mediator.handle(Outer, () => {}).request(Outer);
    expect(made).toEqual([]);
  });

  it('are made once for a top-level call, whoever asks first, and disposed before it returns', async () => {
    const { made, mediator } = scoped();
    const seen = [];
    const ask = (_, ctx) => seen.push([made.indexOf(ctx.services), ctx.services.disposals]);
    mediator.on(Saved, ask);
    mediator.handle(Inner, ask).handle(Outer, async (_, ctx) => {
      await ctx.request(Inner);
      await ctx.publish(Saved, 1);
      ask(_, ctx);
    });
    await mediator.request(Outer);
    expect(seen).toEqual(Array(3).fill([0, 0]));
    expect(made).toMatchObject([{ madeFor: 'Outer', disposals: 1 }]);
  });

  it('are not shared by calls that run together', async () => {
    const { mediator } = scoped();
    mediator.handle(Outer, async (_, ctx) => ctx.services);
    const [one, two] = await Promise.all([mediator.request(Outer), mediator.request(Outer)]);
    expect(one).not.toBe(two);
  });

  it('are there for onError, and disposed after a failure', async () => {
    const { made, mediator } = scoped();
    const hook = vi.fn((_, ctx) => ctx.services.disposals);
    mediator.onError(hook).handle(Outer, (_, ctx) => Promise.reject(ctx.services.madeFor));
    expect(await failureOf(mediator.request(Outer))).toBe('Outer');
    expect(hook).toHaveReturnedWith(0);
    expect(disposals(made)).toEqual([1]);
  });

  it('last as long as a stream, and are disposed when it is left early', async () => {
    const { made, mediator } = scoped();
    mediator.handle(Count, function* (_, ctx) {
      while (true) yield ctx.services.disposals;
    });
    const seen = [];
    for await (const n of mediator.stream(Count, 0)) if (seen.push(n) === 2) break;
    expect([seen, disposals(made)]).toEqual([[0, 0], [1]]);
  });

  it.each([
    [
      'a nested call that was not awaited',
      (mediator) => mediator.handle(Outer, (_, ctx) => void ctx.request(Inner)).request(Outer),
    ],
    [
      'a handler that middleware gave up on',
      (mediator) => mediator.use(async (_, next) => void next()).request(Inner),
    ],
  ])('outlive their call for %s', async (_, call) => {
    const { made, mediator } = scoped();
    const { open, opened } = gate();
    await call(mediator.handle(Inner, (_, ctx) => ctx.services && opened));
    await settle();
    expect(disposals(made)).toEqual([0]);
    open();
    await vi.waitFor(() => expect(disposals(made)).toEqual([1]));
  });

  it('are refused once the call has ended', async () => {
    const { made, mediator } = scoped();
    const ctx = await mediator.handle(Outer, (_, ctx) => ctx).request(Outer);
    expect(() => ctx.services).toThrow('Outer has ended and its services are disposed');
    expect(made).toEqual([]);
  });
});

describe('disposal', () => {
  const using = (scope) => createMediator({ scope }).handle(Outer, (_, ctx) => [ctx.services].length);

  it.each([[Symbol.asyncDispose], [Symbol.dispose], ['dispose']])('uses %s', async (key) => {
    const services = { dispose: vi.fn(), [key]: vi.fn() };
    await using(() => services).request(Outer);
    expect(services[key].mock.contexts).toEqual([services]);
    expect(services.dispose).toHaveBeenCalledTimes(key === 'dispose' ? 1 : 0);
  });

  it('waits for an async factory', async () => {
    const dispose = vi.fn();
    await using(async () => ({ dispose })).request(Outer);
    expect(dispose).toHaveBeenCalledOnce();
  });

  it.each([{}, null, 5])('is skipped for %s', async (services) => {
    const mediator = using(() => services);
    const errors = errorsOf(mediator);
    expect([await mediator.request(Outer), errors]).toEqual([1, []]);
  });

  it('that fails is reported, and the finished work stands', async () => {
    const mediator = using(() => ({ dispose: throwing('stuck') }));
    const errors = errorsOf(mediator);
    expect([await mediator.request(Outer), errors]).toEqual([1, ['stuck']]);
  });
});

it('gives each call an Awilix scope', async () => {
  const closed = [];
  class Orders {
    constructor({ connection }) {
      this.connection = connection;
    }
  }
  const container = createContainer().register({
    orders: asClass(Orders).scoped(),
    connection: asFunction(({ caller }) => ({ user: caller.id }))
      .scoped()
      .disposer(({ user }) => closed.push(user)),
  });
  const mediator = createMediator({
    scope: (ctx) => container.createScope().register({ caller: asValue(ctx.caller) }),
  })
    .handle(Inner, (_, ctx) => ctx.services.cradle.orders)
    .handle(Outer, async (_, ctx) => {
      const orders = ctx.services.resolve('orders');
      return [orders.connection.user, orders === (await ctx.request(Inner))];
    });
  expect(await mediator.request(Outer, undefined, { caller: ann })).toEqual(['ann', true]);
  expect(await mediator.request(Outer, undefined, { caller: { id: 'bob' } })).toEqual(['bob', true]);
  expect(closed).toEqual(['ann', 'bob']);
});
