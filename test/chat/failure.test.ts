import { once } from 'node:events';
import { memoryHistory } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { expect, test, vi } from 'vitest';
import { bank, DONE, expectWellFormed, gate, pay, refund, resultsIn, toAll } from './support.js';

const MAYBE = expect.stringContaining('may or may not have taken effect');
const NOT_RUN = expect.stringContaining('It did not run');

/** A model whose one response is these chunks. Its stream then closes, or hangs if `hangs` is set. */
function rawModel(chunks, { hangs = false } = {}) {
  const start = (controller) => {
    for (const chunk of chunks) controller.enqueue(chunk);
    if (!hangs) controller.close();
  };
  return { ...scriptedModel([]), doStream: async () => ({ stream: new ReadableStream({ start }) }) };
}
const words = [
  { type: 'text-start', id: 't', providerMetadata: { openai: { itemId: 'msg_1' } } },
  { type: 'text-delta', id: 't', delta: 'Let me' },
];
const call = { type: 'tool-call', toolCallId: 'c', toolName: 'Pay', input: '{"cents":1}' };
const finish = (unified) => ({
  type: 'finish',
  finishReason: { unified },
  usage: { inputTokens: {}, outputTokens: {} },
});

/** What the model is told in the next turn, after a restart. */
async function toldNext(open) {
  const { chat, model } = await open(['Ok.']);
  await chat.send('What happened?');
  expectWellFormed(model.requests[0].prompt);
  return resultsIn(model.requests[0].prompt);
}

test('the provider fails at once', async () => {
  const { open } = bank();
  const { chat } = await open([new Error('Down.')]);
  await expect(chat.send('Go.')).rejects.toThrow('Down.');
  expect(chat.status).toBe('idle');
  expect(await toldNext(open)).toEqual([]);
});

test('the provider fails after a command, and the loop over the events throws', async () => {
  const { open } = bank();
  const { chat } = await open([pay(1), new Error('Down.')]);
  const statuses = [];
  const reading = async () => {
    for await (const { status } of chat.send('Go.')) statuses.push(status);
  };
  await expect(reading()).rejects.toThrow('Down.');
  expect(statuses.at(-1)).toBe('idle');
  expect(await toldNext(open)).toEqual([DONE]);
});

test.each([
  ['an error', [...words, call, { type: 'error', error: new Error('Broke.') }, finish('error')], 'Broke.'],
  ['an error with no cause', [...words, call, finish('error')], 'with an error'],
  ['its length', [...words, call, finish('length')], 'cut off'],
  ['no ending', [...words, call], /./],
])('a response that ends in %s runs nothing', async (_name, chunks, message) => {
  const { open, effects } = bank();
  const { chat } = await open(rawModel(chunks));
  await expect(chat.send('Go.')).rejects.toThrow(message);
  expect(effects).toEqual([]);
  for (const result of await toldNext(open)) expect(result).toEqual(NOT_RUN);
});

test('leaving the loop stops the turn, and keeps the words so far without their provider ids', async () => {
  const { open } = bank();
  const { chat } = await open(rawModel([...words, call], { hangs: true }));
  for await (const { type } of chat.send('Go.')) if (type === 'text') break;
  expect(chat.status).toBe('idle');
  expect((await chat.messages())[1].content).toEqual([
    { type: 'text', text: 'Let me' },
    { type: 'text', text: '[This turn ended before the reply was finished.]' },
  ]);
});

test.each([
  ['finishes all the same', () => {}, DONE],
  ['gives up', ({ signal }) => signal.throwIfAborted(), MAYBE],
])('an abort while a command runs, which %s', async (_name, then, told) => {
  const controller = new AbortController();
  const during = async (ctx) => {
    setTimeout(() => controller.abort(), 5);
    await once(ctx.signal, 'abort');
    then(ctx);
  };
  const { open, effects } = bank({ during });
  const { chat, model } = await open([[pay(1), refund(2)], 'Never.'], { graceMs: 50_000 });
  await expect(chat.send('Go.', controller)).rejects.toMatchObject({ name: 'AbortError' });
  expect([chat.status, chat.approvals, effects, model.requests.length]).toEqual(['idle', [], [1], 1]);
  expect(await toldNext(open)).toEqual([told, NOT_RUN]);
});

test('a handler that ignores the abort does not hold the turn, and its late result is stored', async () => {
  const controller = new AbortController();
  const held = gate();
  const { open } = bank({ during: () => controller.abort() ?? held });
  const { chat } = await open([pay(1)], { graceMs: 5 });
  await expect(chat.send('Go.', controller)).rejects.toMatchObject({ name: 'AbortError' });
  expect(await toldNext(open)).toEqual([MAYBE]);
  held.open();
  await vi.waitFor(async () => expect(resultsIn(await chat.messages())).toEqual([DONE]), 10_000);
  expect(chat.status).toBe('idle');
  expectWellFormed(await chat.messages());
});

test('a crash while a command runs leaves it in the history, with the reasoning that led to it', async () => {
  const started = gate();
  const { open, history } = bank({ during: () => started.open() ?? gate() });
  const providerMetadata = { anthropic: { signature: 'signed' } };
  const thought = [
    { type: 'reasoning-start', id: 'r' },
    { type: 'reasoning-delta', id: 'r', delta: 'Pay.' },
    { type: 'reasoning-end', id: 'r', providerMetadata },
  ];
  const { chat } = await open(rawModel([...thought, call, finish('tool-calls')]));
  chat.send('Go.');
  await started;
  expect((await chat.messages())[1].content[0]).toEqual({
    type: 'reasoning',
    text: 'Pay.',
    providerOptions: providerMetadata,
  });
  expect(await toldNext((script) => open(script, { history: { ...history, lease: undefined } }))).toEqual([
    MAYBE,
  ]);
});

test('a command that cannot be recorded does not run', async () => {
  const history = memoryHistory();
  const { open, effects } = bank({ history });
  const save = history.save;
  vi.spyOn(history, 'save').mockImplementationOnce(save).mockRejectedValueOnce(new Error('Disk full.'));
  const { chat } = await open([pay(1), 'Never.']);
  await expect(chat.send('Go.')).rejects.toThrow('Disk full.');
  expect(effects).toEqual([]);
  expect(await toldNext(open)).toEqual([NOT_RUN]);
});

test.each(['model', 'system'])(
  'a stop ends a turn whose %s function hangs, and uses up no answer',
  async (option) => {
    const { open, effects } = bank();
    await (await open([refund(5)])).chat.send('Go.');
    const { chat } = await open([], { [option]: () => new Promise(() => {}), graceMs: 1 });
    const stop = new AbortController();
    const reply = chat.answer(toAll(chat, true), { signal: stop.signal });
    stop.abort(new Error('Stopped.'));
    await expect(reply).rejects.toThrow('Stopped.');
    expect([(await reply.summary).finishReason, effects]).toEqual(['aborted', []]);
    const { chat: next } = await open(['Done.']);
    await next.answer(toAll(next, true));
    expect(effects).toEqual([-5]);
  },
);

test('a stop while the system function is only slow still stores the message', async () => {
  const stop = new AbortController();
  async function system() {
    stop.abort(new Error('Stopped.'));
    await new Promise(setImmediate);
    return 'Be kind.';
  }
  const { chat } = await bank().open([], { system });
  await expect(chat.send('Go.', { signal: stop.signal })).rejects.toThrow('Stopped.');
  expect((await chat.messages())[0]).toMatchObject({ role: 'user', content: 'Go.' });
});
