import { tool } from 'ai';
import { defineRequest } from 'tool-mediator';
import { scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { isAi7 } from '../ai/support.js';
import { bank, eventsOf, finish, pay, prose, refund, streamingModel, toAll } from './support.js';

test('model and system are read at each turn, and their failure uses up no answer', async () => {
  const models = [scriptedModel([refund(1)]), undefined, scriptedModel(['Done.'])];
  let turn = 0;
  const { open, effects } = bank();
  const { chat } = await open(async () => models[turn++], { system: ({ id }) => `Turn ${turn} of ${id}.` });
  await chat.send('Refund.');
  await expect(chat.answer(toAll(chat, true))).rejects.toThrow('must return a model');
  expect([await chat.answer(toAll(chat, true)), effects]).toEqual(['Done.', [-1]]);
  expect(models[2].requests[0].prompt[0].content).toBe('Turn 3 of chat.');
});

test("tools adds the application's own, with their approval, and stores what they return as JSON", async () => {
  const execute = vi.fn(() => ({ at: new Date(0) }));
  const tools = { clock: tool({ inputSchema: z.object({}), needsApproval: true, execute }) };
  const { chat, model } = await bank().open([[{ tool: 'clock' }, pay(1)], 'Late.'], { tools });
  await chat.send('Time?');
  expect(execute).not.toHaveBeenCalled();
  await chat.answer(toAll(chat, true));
  expect(model.results[0].value).toEqual({ at: '1970-01-01T00:00:00.000Z' });
});

test('send takes files as bytes or base64, and fetches no URL', async () => {
  const { chat } = await bank().open(['Two dots.']);
  const png = (data) => ({ data, mediaType: 'image/png' });
  for (const data of ['http://127.0.0.1:9/a.png', new URL('http://127.0.0.1:9/a.png'), ''])
    await expect(chat.send({ files: [png(data)] })).rejects.toThrow('No other URL is fetched');
  await expect(chat.send({ txt: 'Hi.' })).rejects.toThrow('{ text, files }');
  await chat.send({ files: [png(Buffer.from([1, 2, 3])), png('AAAA')] });
  expect((await chat.messages())[0].content).toMatchObject([png('AQID'), png('AAAA')]);
});

describe('on', () => {
  test('hears every turn, with finer events than a reply has, until it is stopped', async () => {
    const model = streamingModel(() => [...prose('reasoning', 'Hmm.'), ...prose('text', 'Hi.')]);
    const { chat } = await bank().open(model);
    const heard = [];
    const stop = chat.on(({ type, status }) => heard.push(status ?? type));
    const yielded = await eventsOf(chat.send('1'));
    await chat.send('2');
    stop();
    await chat.send('3');
    const turn = ['thinking', 'step', 'reasoning', 'responding', 'text', 'idle', 'finish'];
    expect(heard).toEqual([...turn, ...turn]);
    expect(new Set(yielded.map(({ type }) => type))).toEqual(new Set(['status', 'text']));
  });

  test('survives a listener that throws', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    const { chat } = await bank().open([pay(1), 'Paid.']);
    let heard = 0;
    chat.on(() => Promise.reject(new Error(`Broken ${++heard}.`)));
    expect(await chat.send('Pay.')).toBe('Paid.');
    await vi.waitFor(() => expect(logged.mock.calls.length).toBe(heard));
    logged.mockRestore();
  });
});

describe("a reply's summary", () => {
  const call = { type: 'tool-call', toolCallId: 'c', toolName: 'Balance', input: '{}' };

  test.each(['stop', 'length', 'content-filter'])('adds up the tokens, and reports %s', async (reason) => {
    const model = streamingModel((_, number) =>
      number === 1 ? [call] : [...prose('text', 'Fi'), finish(reason)],
    );
    const { chat } = await bank().open(model);
    expect(await chat.send('Balance?').summary).toEqual({
      finishReason: reason,
      steps: 2,
      usage: { inputTokens: 20, cachedInputTokens: 8, outputTokens: 6, totalTokens: 26 },
    });
  });

  test('resolves for a turn that fails or is stopped', async () => {
    const controller = new AbortController();
    const { open } = bank({ during: () => controller.abort() });
    const { chat } = await open([{ tool: 'Balance' }, new Error('Down.'), pay(1)]);
    expect(await chat.send('1').summary).toMatchObject({ finishReason: 'error', steps: 1 });
    expect(await chat.send('2', controller).summary).toMatchObject({ finishReason: 'aborted' });
  });
});

test.runIf(isAi7)('a tool that a search has found stays loaded in later turns', async () => {
  const { open, mediator } = bank();
  mediator.handle(defineRequest({ name: 'Weather', description: 'Tells the weather' }), () => 'Sunny');
  await (
    await open([{ tool: 'searchTools', input: { query: 'weather' } }, 'Found.'], { search: true })
  ).chat.send('1');
  const { chat, model } = await open([{ tool: 'Weather' }, 'Sunny.'], { search: true });
  await chat.send('2');
  expect(model.results.at(-1)).toMatchObject({ tool: 'Weather', value: 'Sunny' });
});

test("the history search tells the model today's date", async () => {
  const { chat, model } = await bank().open(['Hi.'], { caller: { id: 'ann' } });
  await chat.send('What did I say yesterday?');
  expect(model.requests[0].tools.at(-1).description).toMatch(/Today is \d{4}-\d\d-\d\d/);
});
