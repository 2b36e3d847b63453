import { defineRequest } from 'tool-mediator';
import { memoryHistory, toTools } from 'tool-mediator/ai';
import { authorize, cache } from 'tool-mediator/middleware';
import { recordCalls } from 'tool-mediator/testing';
import { afterEach, expect, test, vi } from 'vitest';
import { bank, pay } from './support.js';

const ann = { id: 'ann' };
afterEach(() => vi.useRealTimers());

async function withPast() {
  const { open, mediator } = bank();
  vi.useFakeTimers({ toFake: ['Date'] });
  for (const [at, id, caller, text, script] of [
    ['2026-03-01T23:59Z', 'rent', ann, 'Pay my rent.', [pay(4711), 'Paid.']],
    [
      '2026-03-02T00:00Z',
      'long',
      ann,
      `${'so '.repeat(2000)}the rent is high${' so'.repeat(2000)}`,
      ['It is.'],
    ],
    ['2026-03-03T12:00Z', 'bobs', { id: 'bob' }, 'My rent is a secret.', ['Ok.']],
  ]) {
    vi.setSystemTime(at);
    await (await open(script, { id, caller })).chat.send(text);
  }
  async function search(input, options = { caller: ann }) {
    const { chat, model } = await open([{ tool: 'SearchHistory', input }, 'Ok.'], options);
    await chat.send('What did I say of the rent?');
    return model.results.at(-1).value;
  }
  return { search, mediator };
}

test("finds the caller's own turns by text, but not the one that asks", async () => {
  const { search } = await withPast();
  const [long, rent, ...others] = await search({ text: 'RENT' });
  expect(others).toEqual([]);
  expect(long.excerpt).toMatch(/^….{300,500}the rent is high.{700,900}…$/);
  expect(rent).toEqual({
    conversation: 'rent',
    at: '2026-03-01T23:59:00.000Z',
    excerpt: 'user: Pay my rent.\nPay: {"cents":4711}\nPay: Command executed successfully\nassistant: Paid.',
  });
});

test('shows the part of a turn that has another form of the word', async () => {
  const { search } = await withPast();
  expect((await search({ text: 'rents' }))[0].excerpt).toContain('the rent is high');
});

test('finds a command by its arguments, and never what an earlier search found', async () => {
  const { search } = await withPast();
  for (const _ of [1, 2]) expect(await search({ text: '4711' })).toMatchObject([{ conversation: 'rent' }]);
});

test('finds turns by day, both ends included', async () => {
  const { search } = await withPast();
  expect(await search({ to: '2026-03-01' })).toMatchObject([{ conversation: 'rent' }]);
  expect(await search({ from: '2026-03-02', to: '2026-03-02' })).toMatchObject([{ conversation: 'long' }]);
  expect(await search({ from: '2026-03-02', to: '2026-03-01' })).toContain('must not be after');
});

test('goes through the pipeline, where no argument can name another caller', async () => {
  const { search, mediator } = await withPast();
  const calls = recordCalls(mediator);
  await search({ text: 'secret', caller: 'bob' });
  mediator.use(authorize(() => false));
  await search({ text: 'rent' });
  expect(calls.map(({ origin, outcome }) => `${origin.kind} ${outcome}`)).toEqual([
    'ai invalid_input',
    'ai forbidden',
  ]);
});

test('reads the history of its own conversation, though the mediator serves others', async () => {
  const { search } = await withPast();
  expect(await search({ text: 'rent' }, { caller: ann, history: memoryHistory() })).toEqual([]);
});

test("is never answered by the mediator's cache, which may be shared among callers", async () => {
  const { search, mediator } = await withPast();
  mediator.use(cache({ ttlMs: 60_000, perCaller: false }));
  expect(await search({ text: 'secret' }, { caller: { id: 'bob' } })).toHaveLength(1);
  expect(await search({ text: 'secret' })).toEqual([]);
});

async function offered(options, { open } = bank()) {
  const { chat, model } = await open(['Hello.'], options);
  await chat.send('Hi.');
  return model.requests[0].tools.filter(({ name }) => name === 'SearchHistory');
}

test("is offered in a conversation, and in none of the mediator's other lists", async () => {
  const app = bank();
  expect(await offered({ caller: ann }, app)).toMatchObject([
    { description: expect.stringContaining('by text and date') },
  ]);
  expect(toTools(app.mediator, { caller: ann })).not.toHaveProperty('SearchHistory');
});

test('is not offered without a caller, when switched off, or when filtered or hidden', async () => {
  const hiding = bank();
  hiding.mediator.use(authorize(({ contract }) => contract.name === 'Pay', { hide: true }));
  expect(await offered({})).toEqual([]);
  expect(await offered({ caller: ann, searchHistory: false })).toEqual([]);
  expect(await offered({ caller: ann, filter: ({ name }) => name === 'Pay' })).toEqual([]);
  expect(await offered({ caller: ann }, hiding)).toEqual([]);
});

test("gives way to an application's own contract of that name", async () => {
  const app = bank();
  app.mediator.handle(defineRequest({ name: 'SearchHistory', description: 'Visited pages' }), () => []);
  expect(await offered({ caller: ann }, app)).toMatchObject([{ description: 'Visited pages' }]);
});
