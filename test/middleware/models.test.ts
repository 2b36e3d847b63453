// What the built-ins look like from a model's side, through the real AI SDK.
import { generateText, stepCountIs } from 'ai';
import { defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { authorize, offline, rateLimit } from 'tool-mediator/middleware';
import { scriptedModel } from 'tool-mediator/testing';
import { expect, it, vi } from 'vitest';
import { down, setUp } from './support.js';

const Rate = defineRequest({ name: 'Rate', description: 'Gives the exchange rate' });

async function secondResult(mediator) {
  const model = scriptedModel([{ tool: 'Rate' }, { tool: 'Rate' }, 'Done.']);
  await generateText({ model, tools: toTools(mediator), stopWhen: stepCountIs(3), prompt: 'Ask twice.' });
  return JSON.stringify(model.results[1].value);
}

it('tells a model when to try again', async () => {
  const { mediator } = setUp(rateLimit({ limit: 1, windowMs: 600_000 }));
  expect(await secondResult(mediator.handle(Rate, () => 1.25))).toMatch(/Try again in \d+ s/);
});

it('tells a model how old an offline result is', async () => {
  const handler = vi.fn().mockResolvedValueOnce(1.25).mockRejectedValue(down());
  const seen = await secondResult(setUp(offline()).mediator.handle(Rate, handler));
  expect(seen).toContain('1.25');
  expect(seen).toMatch(/is \d+ s old/);
});

it('offers a model only the tools that its caller may use', () => {
  const { mediator } = setUp(authorize(({ caller }) => caller?.id === 'ann', { hide: true }));
  mediator.handle(Rate, () => 1.25);
  expect(['ann', 'bob'].map((id) => Object.keys(toTools(mediator, { caller: { id } })))).toEqual([
    ['Rate'],
    [],
  ]);
});
