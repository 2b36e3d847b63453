import { createAnthropic } from '@ai-sdk/anthropic';
import { createGoogleGenerativeAI } from '@ai-sdk/google';
import { createOpenAI } from '@ai-sdk/openai';
import { generateText } from 'ai';
import { createMediator, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { toolSchema } from 'tool-mediator/schema';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { isAi7, play } from './support.js';

const Find = defineRequest({
  name: 'orders.find',
  description: 'Finds orders',
  input: z.object({ q: z.string(), since: z.date().optional(), stock: z.record(z.string(), z.int()) }),
  tool: { files: ({ chart }) => (chart ? [{ data: chart, mediaType: 'image/png' }] : []) },
});
const mediator = createMediator().handle(Find, ({ q }) =>
  q === 'chart' ? { chart: new Uint8Array([1, 2, 3]) } : { $ref: '#/$defs/A' },
);

/** The body that a real provider package would send. The `fetch` reaches no host. */
async function bodyOf(makeModel, options) {
  let body = '';
  const fetch = async (_url, request) => {
    body = request.body;
    return Response.json({ error: { message: 'recorded' } }, { status: 400 });
  };
  await expect(generateText({ model: makeModel({ apiKey: 'unused', fetch }), ...options })).rejects.toThrow();
  return JSON.parse(body);
}

const responses = (settings) => createOpenAI(settings).responses('gpt-5');
const chat = (settings) => createOpenAI(settings).chat('gpt-5');
const anthropic = (settings) => createAnthropic(settings)('claude-sonnet-4-5');
const google = (settings) => createGoogleGenerativeAI(settings)('gemini-2.5-pro');

const PROVIDERS = [
  ['portable', responses, ({ tools: [tool] }) => [tool.name, tool.parameters, tool.strict], false],
  ['openai-strict', responses, ({ tools: [tool] }) => [tool.name, tool.parameters, tool.strict], true],
  [
    'openai-strict',
    chat,
    ({ tools: [{ function: tool }] }) => [tool.name, tool.parameters, tool.strict],
    true,
  ],
  ['anthropic-strict', anthropic, ({ tools: [tool] }) => [tool.name, tool.input_schema, tool.strict], true],
  [
    'gemini',
    google,
    ({
      tools: [
        {
          functionDeclarations: [tool],
        },
      ],
    }) => [tool.name, tool.parametersJsonSchema, false],
    false,
  ],
];

// Only OpenAI's package is installed in the major that AI SDK 6 takes.
test.each(PROVIDERS.slice(0, isAi7 ? undefined : 3))(
  '%s goes out as toolSchema says: %#',
  async (dialect, model, read, strict) => {
    const body = await bodyOf(model, { tools: toTools(mediator, { dialect }), prompt: 'Go.' });
    expect(read(body)).toEqual(['orders_find', toolSchema(Find, dialect), strict]);
  },
);

async function historyWith(q) {
  const { messages } = await play(toTools(mediator), [{ tool: 'orders_find', input: { q, stock: {} } }]);
  return [{ role: 'user', content: 'Go.' }, ...messages.slice(0, 2)];
}

test('an image in a result goes out as an image', async () => {
  const body = await bodyOf(responses, { tools: toTools(mediator), messages: await historyWith('chart') });
  expect(body.input.at(-1).output[1]).toMatchObject({
    type: 'input_image',
    image_url: 'data:image/png;base64,AQID',
  });
});

test.runIf(isAi7)('a result with a reference key reaches Gemini as text', async () => {
  const body = await bodyOf(google, { tools: toTools(mediator), messages: await historyWith('schema') });
  expect(body.contents.at(-1).parts[0].functionResponse.response.content).toBe('{"$ref":"#/$defs/A"}');
});
