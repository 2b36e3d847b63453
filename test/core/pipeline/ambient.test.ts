import { AsyncLocalStorage } from 'node:async_hooks';
import { createMediator, defineKey } from 'tool-mediator';
import { describe, expect, it } from 'vitest';
import { ai, ann, Count, collect, gate, Inner, Outer, Saved, settle } from '../support.js';

const locale = defineKey('locale');
const http = { kind: 'http' };
const mcp = { ...ai, via: 'mcp' };

const setUp = (options) =>
  createMediator({ ambient: new AsyncLocalStorage(), ...options }).handle(Inner, (_, ctx) => ctx);

/** The context of a call that a handler makes on the mediator itself. */
function innerOf(outerOptions, innerOptions) {
  const mediator = setUp().handle(Outer, () =>
    settle().then(() => mediator.request(Inner, undefined, innerOptions)),
  );
  return mediator.request(Outer, undefined, outerOptions);
}

it('with ambient, calls through ctx stay nested after their call has ended, so a cycle still stops', async () => {
  const { open, opened } = gate();
  const mediator = setUp().handle(
    Outer,
    (_, ctx) => void settle().then(() => ctx.request(Outer).catch(open)),
  );
  await mediator.request(Outer);
  expect(await opened).toMatchObject({ code: 'rejected' });
});

describe('with ambient, a call on the mediator', () => {
  it('is nested in the handler that makes it', async () => {
    const { signal } = new AbortController();
    const inner = await innerOf({ origin: ai, caller: ann, signal, values: [locale.of('nb')] });
    expect([inner.parent.contract, inner.origin, inner.caller, inner.get(locale)]).toEqual([
      Outer,
      ai,
      ann,
      'nb',
    ]);
    expect(inner.signal).toBe(signal);
  });

  it('is nested in middleware, listeners and streams too', async () => {
    const parents = [];
    const mediator = setUp();
    const ask = async () => parents.push((await mediator.request(Inner)).parent.contract.name);
    mediator.on(Saved, ask);
    mediator.handle(Outer, () => {}, { use: [ask] });
    mediator.handle(Count, async function* () {
      yield await ask();
      yield await ask();
    });
    await mediator.request(Outer);
    await mediator.publish(Saved, 1);
    await collect(mediator.stream(Count, 0));
    expect(parents).toEqual(['Outer', 'Saved', 'Count', 'Count']);
  });

  it('is top-level in the code that reads a stream', async () => {
    const mediator = setUp().handle(Count, () => [1]);
    const parents = [];
    for await (const _ of mediator.stream(Count, 0)) parents.push((await mediator.request(Inner)).parent);
    expect(parents).toEqual([undefined]);
  });

  it('does not mix up calls that run together', async () => {
    const mediator = setUp().handle(Outer, () => settle().then(() => mediator.request(Inner)));
    const inners = await Promise.all(
      ['a', 'b'].map((id) => mediator.request(Outer, undefined, { caller: { id } })),
    );
    expect(inners.map(({ caller }) => caller.id)).toEqual(['a', 'b']);
  });

  it('can gain the AI flag but not lose it', async () => {
    expect((await innerOf({}, { origin: ai })).origin).toEqual(ai);
    expect((await innerOf({ origin: ai }, { origin: { kind: 'app' } })).origin).toEqual(ai);
    expect((await innerOf({ origin: ai }, { origin: http })).origin).toEqual(ai);
  });

  it.each([http, mcp])('from a client of a server that a handler started is its own: %o', async (origin) => {
    const inner = await innerOf({ caller: { id: 'admin' } }, { origin });
    expect([inner.origin, inner.caller, inner.parent]).toEqual([origin, undefined, undefined]);
  });

  it('counts towards the nesting limit', async () => {
    const mediator = setUp().handle(Outer, () => mediator.request(Outer));
    await expect(mediator.request(Outer)).rejects.toThrow('maxNesting');
  });

  it('keeps only the origin and caller after the call has ended', async () => {
    const controller = new AbortController();
    const { open, opened } = gate();
    const mediator = setUp({ scope: () => ({}) })
      .handle(Count, (_, ctx) => [Number(!!ctx.services)])
      .handle(Outer, () => ({
        later: opened.then(() => Promise.all([mediator.request(Inner), collect(mediator.stream(Count, 0))])),
      }));
    const options = { origin: ai, caller: ann, signal: controller.signal, values: [locale.of('nb')] };
    const { later } = await mediator.request(Outer, undefined, options);
    controller.abort();
    open();
    const [inner, items] = await later;
    expect([inner.origin, inner.caller, items]).toEqual([ai, ann, [1]]);
    expect([inner.parent, inner.get(locale), inner.signal.aborted]).toEqual([undefined, undefined, false]);
  });

  it('carries the flag, not the services, to another mediator that shares the storage', async () => {
    const ambient = new AsyncLocalStorage();
    const billing = createMediator({ ambient, scope: () => 'billing' }).handle(Inner, (_, ctx) => [
      ctx.origin,
      ctx.services,
    ]);
    const shop = createMediator({ ambient, scope: () => 'shop' }).handle(Outer, () => billing.request(Inner));
    expect(await shop.request(Outer, undefined, { origin: ai })).toEqual([ai, 'billing']);
  });
});

it('with ambient, a nested stream ignores an option that it does not read', async () => {
  const mediator = setUp()
    .handle(Count, (count) => [count])
    .handle(Outer, () => collect(mediator.stream(Count, 1, { traceId: 'a' })));
  expect(await mediator.request(Outer)).toEqual([1]);
});
