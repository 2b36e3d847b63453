import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pruneMessages } from 'ai';
import fc from 'fast-check';
import { toTools } from 'tool-mediator/ai';
import { memoryStore } from 'tool-mediator/middleware';
import { sqliteStore } from 'tool-mediator/sqlite';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { isAi7, play } from '../support.js';
import { clients } from './clients.js';
import { DONE, look, refund, shop } from './support.js';

const ann = { caller: { id: 'ann', tenant: 'a' }, session: 'chat' };
const ASK_AGAIN = /^approval_required: Refund did not run.* ask again/;
const replaced = (history, from, to) => JSON.parse(JSON.stringify(history).replaceAll(from, to));

/** A store that lists the operations and keys that it is given. */
function watchedStore() {
  const store = memoryStore();
  const seen = [];
  const watch = ([name, operation]) => [
    name,
    (key, ...rest) => seen.push({ name, key }) && operation(key, ...rest),
  ];
  return { store: Object.fromEntries(Object.entries(store).map(watch)), seen };
}

afterEach(() => vi.useRealTimers());

describe.each(Object.entries(clients))('through %s', (_name, client) => {
  test('a yes needs no secret, and runs once', async () => {
    const { ask, answer, paid, warnings } = shop(ann, client);
    const { yes } = await ask([refund(7)]);
    expect(await answer(yes)).toBe(DONE);
    expect(await answer(yes)).toMatch(/used already.* may or may not have taken effect/);
    expect([paid, warnings]).toEqual([[7], []]);
  });

  test("a refused attempt uses up nobody's question", async () => {
    const { ask, answer, paid, warnings } = shop(ann, client);
    const { yes } = await ask([refund(7)]);
    const attempts = [
      [yes, { caller: { id: 'bob', tenant: 'a' } }],
      [yes, { caller: { id: 'ann', tenant: 'b' } }],
      [yes, { caller: undefined }],
      [yes, { session: 'another' }],
      [yes, { store: memoryStore() }],
      [replaced(yes, '"order":7', '"order":8')],
      [replaced(yes, '"order":7', '"order":0')],
    ];
    for (const attempt of attempts) expect(await answer(...attempt)).toMatch(ASK_AGAIN);
    expect(warnings).toEqual(attempts.map(() => expect.stringContaining('need a shared store')));
    await answer(yes);
    expect(paid).toEqual([7]);
  });

  test('a client that leaves out its chat id does not turn the record off', async () => {
    const { ask, answer, paid, warnings } = shop({ ...ann, session: undefined }, client);
    const { yes } = await ask([refund(7)]);
    expect(await answer(replaced(yes, '"order":7', '"order":8'))).toMatch(ASK_AGAIN);
    await answer(yes);
    expect([paid, warnings[0]]).toEqual([[7], expect.stringContaining('session is undefined')]);
  });

  test('without a session, an unsigned approval runs and warns once', async () => {
    const { ask, answer, paid, warnings } = shop({}, client);
    for (const order of [1, 2]) await answer((await ask([refund(order)])).yes);
    expect([paid, warnings]).toEqual([[1, 2], [expect.stringContaining('Pass session')]]);
  });

  test('a call that needs no approval does not touch the store, and knows its session', async () => {
    const { store, seen } = watchedStore();
    const { ask, paid, looks } = shop({ ...ann, store, maxCalls: 5 }, client);
    await ask([look, [look, refund(0)]]);
    expect([paid, seen]).toEqual([[0], []]);
    expect(looks.map(({ session }) => session)).toEqual(['chat', 'chat']);
  });

  test('while the store is down nobody is asked and nothing runs, and then the yes still counts', async () => {
    const { ask, answer, paid, options } = shop(ann, client);
    const down = { store: { ...options.store, get: () => Promise.reject(new Error('FAKE address')) } };
    const unavailable = expect.stringMatching(/^unavailable: Refund did not run[^F]*$/);
    expect(await ask([refund(7)], down)).toMatchObject({ shown: [], told: unavailable });
    const { yes } = await ask([refund(7)]);
    expect([await answer(yes, down), paid]).toEqual([unavailable, []]);
    expect(await answer(yes)).toBe(DONE);
  });
});

test.each([
  [undefined, 24 * 60 * 60 * 1000],
  [5000, 5000],
])('with approvalTtlMs %s, a question and its entry last %i ms', async (approvalTtlMs, lifeMs) => {
  vi.useFakeTimers({ toFake: ['Date'], now: 0 });
  const { store, seen } = watchedStore();
  const { ask, answer } = shop({ ...ann, store, approvalTtlMs });
  const [first, second] = [await ask([refund(1)]), await ask([refund(2)])];
  vi.setSystemTime(lifeMs - 1);
  expect(await answer(first.yes)).toBe(DONE);
  vi.setSystemTime(lifeMs);
  expect(await answer(second.yes)).toMatch(ASK_AGAIN);
  expect(await store.get(seen[0].key)).toBeUndefined();
});

test('a session is one entry, which keeps its latest 200 questions', async () => {
  const { store, seen } = watchedStore();
  const { ask, answer } = shop({ ...ann, store });
  const [oldest, next] = [await ask([refund(1)]), await ask([refund(2)])];
  await ask([Array.from({ length: 199 }, (_, index) => refund(index + 3))]);
  expect(await answer(oldest.yes)).toMatch(ASK_AGAIN);
  expect(await answer(next.yes)).toBe(DONE);
  expect(new Set(seen.map(({ key }) => key)).size).toBe(1);
  expect((await store.get(seen[0].key)).length).toBeLessThan(25_000);
});

test('an entry of format version 1 is read, and one of a later version runs nothing', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: 0 });
  const { yes } = await shop(ann).ask([refund(7, 'call_0')]);
  const key = 'session:jVqzV1XLsO+sexUFF3FbXnSeHBw48Xi7UwOwh0rr9sE=';
  const entry =
    '1:{"questions":[{"subject":"0UFEFNB+YuD5K/K/5inC0N9aT9h43Q17DwVFvTeGp+c=","expiresAt":86400000,"calls":0}],"revision":"r"}';
  const { answer, options, paid } = shop(ann);
  await options.store.set(key, entry.replace('1:', '2:'));
  expect(await answer(yes)).toMatch(/^unavailable/);
  await options.store.set(key, entry);
  await answer(yes);
  expect(paid).toEqual([7]);
});

test('with no store, the process remembers', async () => {
  const { yes } = await shop({ ...ann, store: undefined }).ask([refund(7)]);
  expect(await shop({ ...ann, store: undefined }).answer(yes)).toBe(DONE);
});

test('on SQLite, racing posts over two connections run once', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'tool-mediator-'));
  const url = `file:${join(folder, 'sessions.db')}`;
  const stores = [await sqliteStore({ url }), await sqliteStore({ url })];
  onTestFinished(() =>
    Promise.all(stores.map(({ close }) => close())).then(() => rmSync(folder, { recursive: true })),
  );
  const { ask, answer, paid } = shop(ann);
  const { yes } = await ask([[refund(1), refund(2)]], { store: stores[0] });
  await Promise.all([...stores, ...stores].map((store) => answer(yes, { store })));
  expect(paid.sort()).toEqual([1, 2]);
});

test('an old yes does not answer a later question that looks the same', async () => {
  const { ask, answer, paid } = shop(ann);
  const first = await ask([refund(7, 'call_0')]);
  await answer(first.yes);
  const second = await ask([refund(7, 'call_0')]);
  expect([await answer(first.yes), paid]).toEqual([expect.stringContaining('used already'), [7]]);
  expect(await answer(second.yes)).toBe(DONE);
});

test.runIf(isAi7)('a question that toolApproval asks for is recorded too', async () => {
  const { ask, answer } = shop(ann);
  const settings = { toolApproval: () => 'user-approval' };
  expect(await answer((await ask([refund(7)], {}, settings)).yes, {}, settings)).toBe(DONE);
});

test('tools keep the caller that their options had when they were made', async () => {
  const { mediator } = shop();
  const callers = [];
  mediator.use((ctx, next) => callers.push(ctx.caller.id) && next());
  const options = { caller: { id: 'ann' } };
  const first = toTools(mediator, options);
  options.caller = { id: 'bob' };
  const second = toTools(mediator, options);
  mediator.group('changes the tools').disable();
  for (const tools of [first, second]) await play(tools, [look]);
  expect(callers).toEqual(['ann', 'bob']);
});

test.each([
  [{ session: '' }, '"session" must be'],
  [{ session: 7 }, '"session" must be'],
  [{ session: 'chat', approvalTtlMs: 0 }, '"approvalTtlMs" must be'],
  [{ approvalTtlMs: 1000 }, '"approvalTtlMs" needs "session"'],
])('%j throws at set-up', (options, message) => {
  expect(() => toTools(shop().mediator, options)).toThrow(message);
});

describe('maxCalls', () => {
  const user = { role: 'user', content: 'Go on.' };
  const REWRITES = {
    keep: (messages) => messages,
    prune: (messages) => pruneMessages({ messages, toolCalls: 'all' }),
    append: (messages) => [...messages, user],
    summarize: () => [user, { role: 'assistant', content: 'So far, so good.' }, user],
    repeat: (messages) => [...messages, ...messages.slice(1)],
  };

  test.each(['generateText', 'streamText'])('is exact whatever prepareStep does: %s', async (client) => {
    const anyStep = fc.tuple(fc.integer({ min: 1, max: 3 }), fc.constantFrom(...Object.keys(REWRITES)));
    await fc.assert(
      fc.asyncProperty(
        fc.nat(6),
        fc.array(anyStep, { minLength: 1, maxLength: 6 }),
        async (maxCalls, steps) => {
          const { ask, looks } = shop({ ...ann, maxCalls }, clients[client]);
          const script = steps.map(([calls]) => Array(calls).fill(look));
          const prepareStep = ({ messages, stepNumber }) => ({
            messages: REWRITES[steps[stepNumber]?.[1] ?? 'keep'](messages),
          });
          await ask(script, {}, { prepareStep });
          expect(looks).toHaveLength(Math.min(maxCalls, script.flat().length));
        },
      ),
      { seed: 1, numRuns: 40 },
    );
  });

  test('goes on after an approval, even if the client drops the earlier calls', async () => {
    const { ask, post, looks, paid } = shop({ ...ann, maxCalls: 4 });
    const { yes } = await ask([look, look, refund(7)]);
    await post([yes[0], ...yes.slice(-2)], [look, look, look]);
    expect([looks.length, paid]).toEqual([3, [7]]);
  });

  test('starts afresh with the next message', async () => {
    const { ask, post, looks } = shop({ ...ann, maxCalls: 1 });
    const { history } = await ask([look, look]);
    await post([...history, user], [look, look]);
    expect(looks).toHaveLength(2);
  });
});
