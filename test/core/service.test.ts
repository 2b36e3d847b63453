import { createMediator, createService } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { dispatcherOf } from '../../src/core/create-mediator.js';
import { ann, asModel, collect, failureOf, untilAborted } from './support.js';

class Base {
  #total: number;
  constructor(total = 0) {
    this.#total = total;
  }
  add({ amount }) {
    this.#total += amount;
    return { total: this.#total, secret: 'x' };
  }
}

class Till extends Base {
  echo(...args) {
    return args;
  }
  wait({ signal }) {
    return untilAborted(signal);
  }
  async *twice(input) {
    yield* [this.add(input), this.add(input)];
  }
}

const input = z.object({ amount: z.int() });
const output = z.object({ total: z.int() });

function setUp() {
  const mediator = createMediator();
  return { mediator, till: createService(mediator, new Till()) };
}

describe('a service', () => {
  it('exposes requests, commands and streams, with this', async () => {
    const { mediator, till } = setUp();
    const Add = till.exposeRequest('add', { description: 'Adds', input, output });
    const Put = till.exposeCommand('add', { name: 'Put', input });
    const Twice = till.exposeStream('twice', { input, output });
    expect(Add).toEqual({ kind: 'request', name: 'add', description: 'Adds', input, output });
    expect(await mediator.request(Add, { amount: 1 })).toEqual({ total: 1 });
    expect(await mediator.send(Put, { amount: 1 })).toBeUndefined();
    expect(await collect(mediator.stream(Twice, { amount: 1 }))).toEqual([{ total: 3 }, { total: 4 }]);
  });

  it('leaves the other methods hidden', () => {
    const { mediator, till } = setUp();
    const Add = till.exposeRequest('add', { input });
    expect([...dispatcherOf(mediator).registry.handlers.keys()]).toEqual([Add]);
  });

  it('passes the input and a plain { signal }, or what args says', async () => {
    const { mediator, till } = setUp();
    const options = { signal: new AbortController().signal, caller: ann };
    const Plain = till.exposeRequest('echo', { input });
    const Spread = till.exposeRequest('echo', {
      name: 'Spread',
      input,
      args: ({ amount }, ctx) => [amount, ctx.caller],
    });
    expect(await mediator.request(Plain, { amount: 1 }, options)).toStrictEqual([
      { amount: 1 },
      { signal: options.signal },
    ]);
    expect(await mediator.request(Spread, { amount: 1 }, options)).toEqual([1, ann]);
  });

  it('lets an abort reach a method that has no input', async () => {
    const { mediator, till } = setUp();
    const controller = new AbortController();
    const running = mediator.request(till.exposeRequest('wait', {}), undefined, controller);
    controller.abort('stop');
    expect(await failureOf(running)).toBe('stop');
  });

  it("takes the instance from each call's scope", async () => {
    const mediator = createMediator({ scope: (ctx) => ({ till: new Till(ctx.caller.id.length) }) });
    const Add = createService(mediator, async (ctx) => ctx.services.till).exposeRequest('add', {
      input,
      output,
    });
    const add = (id) => mediator.request(Add, { amount: 10 }, { caller: { id } });
    expect([await add('a'), await add('bb')]).toEqual([{ total: 11 }, { total: 12 }]);
  });

  it('goes through validation, approval, middleware and groups', async () => {
    const mediator = createMediator();
    const group = mediator.group('till');
    const own = vi.fn((_, next) => next());
    const Add = createService(group, new Till()).exposeCommand(
      'add',
      { input, approval: true },
      { use: [own] },
    );
    await expect(mediator.send(Add, {})).rejects.toMatchObject({ code: 'invalid_input' });
    await expect(asModel(mediator, Add, { amount: 1 })).rejects.toMatchObject({ code: 'approval_required' });
    await mediator.send(Add, { amount: 1 });
    expect(own).toHaveBeenCalledOnce();
    group.disable();
    await expect(mediator.send(Add, { amount: 1 })).rejects.toMatchObject({ code: 'unavailable' });
  });

  it('names a missing method at set-up, or at the call when the instance comes later', async () => {
    const { mediator, till } = setUp();
    expect(() => till.exposeRequest('remove', {})).toThrow('the service has no method "remove"');
    const Late = createService(mediator, () => undefined).exposeRequest('remove', {});
    await expect(mediator.request(Late)).rejects.toThrow('the service has no method "remove"');
  });
});
