import { createMediator, MediatorError } from 'tool-mediator';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { toPublicError } from '../../../src/core/contracts/errors.js';
import { loadPeer } from '../../../src/core/setup/load-peer.js';
import { asModel, at, Double, errorsOf, failureOf, Inner, Outer, settle, throwing } from '../support.js';

const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
afterEach(() => printed.mockClear());

const broken = new Error('db password=FAKE');
const failingInside = (error) =>
  createMediator()
    .handle(Inner, throwing(error))
    .handle(Outer, (_, ctx) => ctx.request(Inner));

describe('MediatorError', () => {
  it('carries a code, a cause and details', () => {
    const error = new MediatorError('conflict', 'Shipped', { cause: broken, details: { id: 1 } });
    expect(error).toBeInstanceOf(Error);
    expect(error).toMatchObject({
      name: 'MediatorError',
      code: 'conflict',
      cause: broken,
      details: { id: 1 },
    });
  });

  it('is recognised across copies of the package, but not by its looks', async () => {
    vi.resetModules();
    const { MediatorError: Copy } = await import('tool-mediator');
    expect(Copy).not.toBe(MediatorError);
    expect(new Copy('conflict', '') instanceof MediatorError).toBe(true);
    for (const other of [{ name: 'MediatorError', code: 'conflict' }, broken, null, 'text']) {
      expect(other instanceof MediatorError).toBe(false);
    }
  });

  it('can be extended', () => {
    class OutOfStock extends MediatorError {}
    expect(new OutOfStock('conflict', '') instanceof MediatorError).toBe(true);
    expect(new OutOfStock('conflict', '') instanceof OutOfStock).toBe(true);
    expect(new MediatorError('conflict', '') instanceof OutOfStock).toBe(false);
  });
});

describe('what leaves the application', () => {
  it('is a refusal as it stands', () => {
    const refusal = new MediatorError('not_found', 'No order 7');
    expect(toPublicError(refusal, 'id-1')).toBe(refusal);
  });

  it.each([
    broken,
    'FAKE',
    new MediatorError('internal', 'FAKE'),
    new MediatorError('invalid_output', 'FAKE'),
  ])('is a fixed sentence and the call id for %s', (error) => {
    const { code, message, cause } = toPublicError(error, 'id-1');
    expect([code, cause]).toEqual(['internal', undefined]);
    expect(message).toContain('id-1');
    expect(message).not.toContain('FAKE');
  });
});

describe('onError', () => {
  it.each([broken, 'text', undefined])('tells each hook once, where it happened: %s', async (thrown) => {
    const heard = [];
    const hook = (error, ctx) => heard.push([error, ctx.contract.name]);
    const mediator = failingInside(thrown).onError(hook).onError(hook);
    expect(await failureOf(asModel(mediator, Outer))).toBe(thrown);
    expect(heard).toEqual(Array(2).fill([thrown, 'Inner']));
    expect(printed).not.toHaveBeenCalled();
  });

  it('hears the same error again from another call, also when added late', async () => {
    const mediator = failingInside(broken);
    await failureOf(mediator.request(Outer));
    const errors = errorsOf(mediator);
    await failureOf(mediator.request(Outer));
    await failureOf(mediator.request(Outer));
    expect(errors).toEqual([broken, broken]);
  });

  it('hears of refusals, and of a nested failure that a handler caught', async () => {
    const mediator = createMediator({ maxNesting: 2 })
      .handle(Double, (n, ctx) => ctx.request(Double, n))
      .handle(Outer, (_, ctx) => ctx.request(Inner).catch(() => 'fallback'));
    const errors = errorsOf(mediator);
    await failureOf(mediator.request(Double, 'x'));
    await failureOf(mediator.request(Double, 1));
    expect(await mediator.request(Outer)).toBe('fallback');
    expect(errors.map(({ code }) => code)).toEqual(['invalid_input', 'rejected', 'no_handler']);
  });

  it('does not hear of an attempt that middleware recovered from', async () => {
    const mediator = failingInside(broken).use((_, next) => next().catch(() => 'recovered'));
    const errors = errorsOf(mediator);
    expect(await mediator.request(Inner)).toBe('recovered');
    expect(errors).toEqual([]);
  });

  it('cannot change or delay the outcome', async () => {
    const mediator = failingInside(broken)
      .onError(throwing('sync'))
      .onError(() => Promise.reject('async'))
      .onError(() => new Promise(() => {}));
    expect(await failureOf(mediator.request(Inner))).toBe(broken);
    await settle();
    expect(printed.mock.calls.map((call) => call.at(-1))).toEqual(['sync', 'async']);
  });
});

describe('without onError, the console', () => {
  it('gets an error that a model will not see, with the call id', async () => {
    const onStart = vi.fn();
    await failureOf(asModel(failingInside(broken), Outer, undefined, { onStart }));
    expect(printed.mock.calls).toEqual([[expect.any(String), 'Outer', onStart.mock.calls[0][0].id, broken]]);
  });

  it('is spared what the caller does see', async () => {
    await failureOf(failingInside(broken).request(Outer));
    await failureOf(asModel(failingInside(new MediatorError('not_found', 'No such order')), Outer));
    expect(printed).not.toHaveBeenCalled();
  });
});

describe.each([
  ['invalid_input', 'through ctx', (ctx) => ctx.request(Double, 'x')],
  ['no_handler', 'through ctx', (ctx) => ctx.request(Inner)],
  ['invalid_input', 'on the mediator', (_, mediator) => mediator.request(Double, 'x')],
])("a handler's own %s, from a call %s,", (code, _, mistake) => {
  function setUp() {
    const mediator = createMediator().handle(Double, (n) => n);
    return mediator.handle(Outer, (_, ctx) => mistake(ctx, mediator));
  }

  it('reaches code as it is', async () => {
    expect(await failureOf(setUp().request(Outer))).toMatchObject({ code });
  });

  it('is internal to a model and to observers, and is printed', async () => {
    const observed = [];
    const observer = (ctx, next) =>
      next().catch((error) => {
        if (ctx.contract === Outer) observed.push(error.code);
        throw error;
      });
    const error = await failureOf(asModel(setUp().use(at('observe', observer)), Outer));
    expect(error).toMatchObject({ code: 'internal', cause: { code } });
    expect(observed).toEqual(['internal']);
    expect(printed.mock.calls.map((call) => call.at(-1))).toEqual([error]);
  });

  it('reaches onError as the original', async () => {
    const mediator = setUp();
    const errors = errorsOf(mediator);
    const { cause } = await failureOf(asModel(mediator, Outer));
    expect(new Set(errors)).toEqual(new Set([cause]));
  });
});

describe('a model is still told', () => {
  it('of its own bad arguments', async () => {
    const mediator = createMediator().handle(Double, (n) => n);
    expect(await failureOf(asModel(mediator, Double, 'x'))).toMatchObject({ code: 'invalid_input' });
  });

  it('of an invalid_input that a nested handler threw on purpose', async () => {
    const refusal = new MediatorError('invalid_input', 'The date is in the past');
    expect(await failureOf(asModel(failingInside(refusal), Outer))).toBe(refusal);
  });

  it('that its tool is gone, without advice meant for a programmer', async () => {
    await expect(asModel(createMediator(), Outer)).rejects.toThrow('Outer has no handler. It did not run.');
  });
});

describe('a missing optional peer', () => {
  const missing = (name) => () =>
    Promise.reject(
      Object.assign(new Error(`Cannot find package '${name}'`), { code: 'ERR_MODULE_NOT_FOUND' }),
    );

  it('gives the install command, unless it is something else that is missing', async () => {
    await expect(loadPeer('bullmq', missing('bullmq'))).rejects.toThrow('npm install bullmq');
    await expect(loadPeer('bullmq', missing('other'))).rejects.toThrow("Cannot find package 'other'");
  });
});
