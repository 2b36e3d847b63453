import { AsyncLocalStorage } from 'node:async_hooks';
import { generateText } from 'ai';
import fc from 'fast-check';
import { createMediator, defineRequest, MediatorError } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { authorize, cache, idempotent, memoryStore, offline, replay } from 'tool-mediator/middleware';
import { scriptedModel } from 'tool-mediator/testing';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { asModel } from '../../core/support.js';
import { Act, Ask, ai, as, down, gate, Happened, Outer, outcome, setUp, take, Watch } from '../support.js';

const Report = defineRequest({ name: 'Report', description: 'Writes a report' });
const Secret = defineRequest({ name: 'Secret', input: z.any() });
const NeedsApproval = defineRequest({ name: 'Secret', input: z.any(), approval: true });

const admin = { caller: { id: 'ann', roles: ['admin'] } };
const demoted = { caller: { id: 'ann', roles: [] } };
const adminOnly = () => authorize((ctx) => ctx.caller?.roles?.includes('admin'));
const settle = () => new Promise((resolve) => setImmediate(resolve));

/** Each way to reuse a request's result, and how it ends for a call that may not have it. */
const REUSERS = [
  { name: 'cache', make: (store?) => cache({ ttlMs: 60_000, store }), refusal: undefined },
  { name: 'idempotent', make: (store?) => idempotent({ key: () => 'k', store }), refusal: 'conflict' },
  { name: 'offline', make: (store?) => offline({ store, maxAgeMs: 2 ** 50 }), refusal: 'unavailable' },
];

/** `Report` calls `secret`. With `failsLater` it works once, and is down from then on. */
function reporting(reuse, secret, guards = [], failsLater = reuse.name === 'offline') {
  const report = vi.fn((_, ctx) => {
    if (failsLater && report.mock.calls.length > 1) throw down();
    return ctx.request(secret, 7);
  });
  const { mediator } = setUp();
  mediator.handle(Report, report, { use: [reuse] }).handle(secret, () => 'the secret', { use: guards });
  const ask = (options?) => outcome(mediator.request(Report, undefined, options));
  return { mediator, report, ask };
}

describe.each(REUSERS)('$name', ({ name, make, refusal }) => {
  it('does not get a model past a nested approval', async () => {
    const { ask } = reporting(make(), NeedsApproval);
    expect(await ask()).toBe('the secret');
    expect(await ask(ai)).toBe(refusal ?? 'approval_required');
    expect(await ask()).toBe('the secret');
  });

  it("asks a person once about the nested call's input, and heeds the answer", async () => {
    const { mediator, ask } = reporting(make(), NeedsApproval);
    await ask();
    const asked = [];
    const answering = (answer) => {
      const askApproval = (ctx) => asked.push([ctx.contract.name, ctx.input]) && answer;
      return outcome(asModel(mediator, Report, undefined, { askApproval }));
    };
    expect(await answering(false)).toBe(refusal ?? 'rejected');
    expect(await answering(true)).toBe('the secret');
    expect(await answering(false)).toBe(refusal ?? 'rejected');
    expect(asked).toEqual(Array(3).fill(['Secret', 7]));
  });

  it('lets the approval of the outer call cover the nested one', async () => {
    const { mediator, ask } = reporting(make(), NeedsApproval);
    await ask();
    expect(await asModel(mediator, Report, undefined, { spendApproval: async () => true })).toBe(
      'the secret',
    );
  });

  it('does not get a caller past a nested authorize', async () => {
    const { ask, report } = reporting(make(), Secret, [adminOnly()]);
    expect(await ask(admin)).toBe('the secret');
    expect(await ask(demoted)).toBe(refusal ?? 'forbidden');
    const runs = report.mock.calls.length;
    expect(await ask(admin)).toBe('the secret');
    expect(report).toHaveBeenCalledTimes(name === 'offline' ? runs + 1 : runs);
  });

  it('notices that a right to one record was withdrawn', async () => {
    const allowed = new Set([7]);
    const { ask } = reporting(make(), Secret, [authorize(async (ctx) => allowed.has(ctx.input))]);
    expect([await ask(), await ask()]).toEqual(['the secret', 'the secret']);
    allowed.clear();
    expect(await ask()).toBe(refusal ?? 'forbidden');
  });

  it('applies a guard that was added after the result was stored', async () => {
    const { mediator, ask } = reporting(make(), Secret);
    await ask();
    mediator.use(authorize((ctx) => ctx.contract !== Secret));
    expect(await ask()).toBe(refusal ?? 'forbidden');
  });

  it('uses an entry without the list of nested calls only for a call that no check could refuse', async () => {
    const store = memoryStore();
    const entry = '1:[{"value":1,"at":2,"note":-1},"old secret",0]';
    await store.set('cache-contract:["Report"]', '1:["g"]');
    await store.set('cache:["Report",undefined,"ann",undefined]:[Set("1:[\\"g\\"]")]', entry);
    await store.set('offline:["Report",undefined,"ann",undefined]', entry);
    await store.set(
      'once:["Report",undefined,"ann",undefined,"k"]',
      '1:[{"id":1,"input":2,"state":3,"result":4},"a","input:[undefined]","done","old secret"]',
    );
    const { ask, report } = reporting(make(store), NeedsApproval, [adminOnly()]);
    if (name === 'offline') report.mockRejectedValue(down());
    expect(await ask({ ...admin, ...ai })).toBe(refusal ?? 'approval_required');
    expect(await ask(demoted)).toBe(refusal ?? 'forbidden');
    expect(await ask(admin)).toBe('old secret');
  });
});

describe.each(REUSERS.slice(0, 2))('a call that joins another in $name', ({ make, refusal }) => {
  async function race(first, second, finish = (secret) => secret) {
    const { promise, open } = gate();
    const { ask, report } = reporting(make(), NeedsApproval);
    report.mockImplementation(async (_, ctx) => {
      await promise;
      return finish(await ctx.request(NeedsApproval, 7));
    });
    const outcomes = [ask(first), ask(second)];
    await settle();
    expect(report).toHaveBeenCalledOnce();
    open();
    return Promise.all(outcomes);
  }

  it('does not get its result past a nested check', async () => {
    expect(await race({}, ai)).toEqual(['the secret', refusal ?? 'approval_required']);
  });

  it('does not get its error, which may quote the secret', async () => {
    const finish = (secret) => Promise.reject(new MediatorError('not_found', secret));
    expect(await race({}, ai, finish)).toEqual(['not_found', 'approval_required']);
  });

  it('is not refused for what the other may not do', async () => {
    expect(await race(ai, {})).toEqual(['approval_required', 'the secret']);
  });
});

it('holds through the AI SDK, with one cache for the whole mediator', async () => {
  const { mediator } = setUp(cache({ ttlMs: 60_000 }));
  mediator
    .handle(Report, (_, ctx) => ctx.request(NeedsApproval, 7))
    .handle(NeedsApproval, () => 'the secret');
  await mediator.request(Report);
  const model = scriptedModel([{ tool: 'Report' }, 'Done.']);
  await generateText({ model, tools: toTools(mediator), stopWhen: () => false, prompt: 'Report.' });
  expect(JSON.stringify(model.results)).toContain('approval_required');
  expect(JSON.stringify(model.results)).not.toContain('the secret');
});

it('tells a duplicate that the work is done, and withholds nothing from a command', async () => {
  const { mediator, ask } = reporting(idempotent({ key: () => 'k' }), NeedsApproval);
  await ask();
  await expect(mediator.request(Report, undefined, ai)).rejects.toMatchObject({ details: { hasRun: true } });
  mediator.handle(Act, (_, ctx) => ctx.request(NeedsApproval, 7), { use: [idempotent({ key: () => 'k' })] });
  await mediator.send(Act, 0);
  await expect(mediator.send(Act, 0, ai)).resolves.toBeUndefined();
});

it("does not replay a stream's item past a nested check", async () => {
  const { mediator } = setUp(replay());
  mediator.handle(NeedsApproval, () => 'the secret');
  mediator.handle(Watch, async function* (_, ctx) {
    yield await outcome(ctx.request(NeedsApproval, 7));
  });
  await take(mediator.stream(Watch, 0));
  expect(await take(mediator.stream(Watch, 0))).toEqual(['the secret', 'the secret']);
  expect(await take(mediator.stream(Watch, 0, ai))).toEqual(['approval_required']);
});

describe('a nested input that is not stored', () => {
  class Money {}

  it.each([
    ['an instance', new Money()],
    ['a huge one', 'x'.repeat(70_000)],
  ])('passes a check that ignores it, and not one that reads it: %s', async (_, input) => {
    const runsWith = async (check) => {
      const { ask, report } = reporting(cache({ ttlMs: 60_000 }), Secret, [authorize(check)]);
      report.mockImplementation((_, ctx) => ctx.request(Secret, input));
      expect([await ask(), await ask()]).toEqual(['the secret', 'the secret']);
      return report.mock.calls.length;
    };
    expect(await runsWith(() => true)).toBe(1);
    expect(await runsWith((ctx) => ctx.input !== 'forbidden')).toBe(2);
  });

  it('is any input of a call that has no checks', async () => {
    const store = memoryStore();
    const add = vi.spyOn({ ...store }, 'add');
    const { ask, report } = reporting(cache({ ttlMs: 60_000, store: { ...store, add } }), Secret);
    report.mockImplementation((_, ctx) => ctx.request(Secret, 'a password'));
    await ask();
    expect(JSON.stringify(add.mock.calls)).toContain('the secret');
    expect(JSON.stringify(add.mock.calls)).not.toContain('a password');
  });
});

it('checks a call that the handler made as someone else against that caller', async () => {
  const mediator = createMediator({ ambient: new AsyncLocalStorage() });
  const report = vi.fn(() => mediator.request(Secret, 7, { caller: { id: 'system', roles: ['admin'] } }));
  mediator.handle(Report, report, { use: [cache({ ttlMs: 60_000, perCaller: false })] });
  mediator.handle(Secret, () => 'the secret', { use: [adminOnly()] });
  for (const id of ['ann', 'bob'])
    expect(await mediator.request(Report, undefined, as(id))).toBe('the secret');
  expect(report).toHaveBeenCalledOnce();
});

it("leaves out what an event's listeners call, which no result is made of", async () => {
  const { mediator, ask, report } = reporting(cache({ ttlMs: 60_000 }), NeedsApproval);
  mediator.on(Happened, (_, ctx) => ctx.request(NeedsApproval, 7));
  report.mockImplementation((_, ctx) => ctx.publish(Happened, 0).then(() => 'public'));
  expect([await ask(), await ask(ai)]).toEqual(['public', 'public']);
});

it('lets a guard use a cached request whose entry has no list of nested calls', async () => {
  const store = memoryStore();
  await store.set('cache-contract:["Ask"]', '1:["g"]');
  await store.set(
    'cache:["Ask",undefined,undefined,0]:[Set("1:[\\"g\\"]")]',
    '1:[{"value":1,"at":2,"note":-1},true,0]',
  );
  const { mediator, errors } = setUp(authorize((ctx) => ctx.contract === Ask || ctx.request(Ask, 0)));
  mediator.handle(Ask, () => true, { use: [cache({ ttlMs: 60_000, store })] }).handle(Outer, () => 'ran');
  expect([await mediator.request(Outer, 0), errors]).toEqual(['ran', []]);
});

it('never gives the secret to a call that could not have fetched it, whatever is stacked or raced', async () => {
  const LAYERS = {
    cache: () => cache({ ttlMs: 60_000, perCaller: false }),
    offline: () => offline({ perCaller: false }),
    idempotent: () => idempotent({ key: () => 'k' }),
  };
  const layers = fc.shuffledSubarray(Object.keys(LAYERS));
  const call = fc.record({
    entry: fc.constantFrom(Outer, Ask),
    id: fc.constantFrom('ann', 'bob'),
    isAdmin: fc.boolean(),
    isModel: fc.boolean(),
  });
  const round = fc.record({ calls: fc.array(call, { minLength: 1, maxLength: 3 }), isDown: fc.boolean() });
  let served = 0;

  const property = fc.asyncProperty(
    layers,
    layers,
    fc.array(round, { minLength: 4 }),
    async (outer, inner, rounds) => {
      let isDown = false;
      const via = (next) => (_, ctx) => (isDown ? Promise.reject(down()) : ctx.request(next, 0));
      const { mediator } = setUp();
      mediator
        .handle(Outer, via(Ask), { use: outer.map((name) => LAYERS[name]()) })
        .handle(Ask, via(NeedsApproval), { use: inner.map((name) => LAYERS[name]()) })
        .handle(NeedsApproval, () => 'the secret', { use: [adminOnly()] });
      for (const each of rounds) {
        isDown = each.isDown;
        await Promise.all(
          each.calls.map(async ({ entry, id, isAdmin, isModel }) => {
            const options = { caller: { id, roles: isAdmin ? ['admin'] : [] }, ...(isModel && ai) };
            const result = await outcome(mediator.request(entry, 0, options));
            if (!isAdmin || isModel) expect(result).not.toBe('the secret');
            else if (!isDown) expect(result).toBe('the secret');
            else if (result === 'the secret') served++;
          }),
        );
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
  expect(served).toBeGreaterThan(0);
});
