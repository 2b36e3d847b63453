import { generateText, streamText } from 'ai';
import { createMediator, defineCommand, defineEvent, defineRequest, defineStream } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { recordCalls, scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { play } from '../ai/support.js';

const Double = defineRequest({
  name: 'Double',
  description: 'Doubles',
  input: z.object({ n: z.int().default(1) }),
});

describe('scriptedModel', () => {
  const tools = toTools(createMediator().handle(Double, ({ n }) => n * 2));

  test('a step can use the results before it', async () => {
    const again = ([{ value }]) => ['Once more.', { tool: 'Double', input: { n: value } }];
    const { seen, model } = await play(tools, [{ tool: 'Double', input: { n: 2 } }, again]);
    expect(seen.map(({ value }) => value)).toEqual([4, 8]);
    expect(model.requests).toHaveLength(3);
  });

  test('streams a reply word by word', async () => {
    const words = [];
    for await (const word of streamText({ model: scriptedModel(['It is open.']), prompt: 'Go.' }).textStream)
      words.push(word);
    expect(words).toEqual(['It ', 'is ', 'open.']);
  });

  test('can send broken JSON and unknown tools', async () => {
    const { seen } = await play(tools, [{ tool: 'Double', input: '{"n":' }, { tool: 'Triple' }]);
    expect(seen.map(({ type }) => type)).toEqual(['error-text', 'error-text']);
  });

  test.each([
    [[new Error('down')], 'down'],
    [[], 'got request 1, but its script has 0 steps'],
    [[{ name: 'Double' }], 'a call such as { tool, input }'],
  ])('fails clearly: %#', async (script, words) => {
    await expect(generateText({ model: scriptedModel(script), prompt: 'Go.' })).rejects.toThrow(words);
  });
});

test('recordCalls records each kind, nested and refused calls too', async () => {
  const Start = defineCommand({ name: 'Start' });
  const Started = defineEvent({ name: 'Started' });
  const Count = defineStream({ name: 'Count' });
  const mediator = createMediator()
    .handle(Double, ({ n }) => n * 2)
    .handle(Count, () => [1, 2])
    .handle(Start, async (_, ctx) => {
      for await (const _item of ctx.stream(Count));
      await ctx.request(Double, {});
      await ctx.publish(Started);
    });
  const calls = recordCalls(mediator);
  await mediator.send(Start, undefined, { caller: { id: 'ann' } });
  await mediator.request(Double, { n: 'x' }).catch(() => {});
  expect(calls).toMatchObject([
    { contract: 'Start', kind: 'command', outcome: 'ok', origin: { kind: 'app' } },
    { contract: 'Count', result: [1, 2], parentId: calls[0].id },
    { contract: 'Double', input: { n: 1 }, result: 2, caller: { id: 'ann' } },
    { contract: 'Started', kind: 'event' },
    { contract: 'Double', input: { n: 'x' }, outcome: 'invalid_input', error: expect.any(Error) },
  ]);
});
