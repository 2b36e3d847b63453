import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import Anthropic from '@anthropic-ai/sdk';
import { ChatOpenAI } from '@langchain/openai';
import { OpenAIResponsesModel, setTracingDisabled } from '@openai/agents';
import { tool } from 'langchain';
import OpenAI from 'openai';
import { toFunctions } from 'tool-mediator/functions';
import { scriptedProvider } from './providers.ts';
import { shop } from './shop.ts';

setTracingDisabled(true);

const settings = (fetch) => ({ fetch, apiKey: 'none', baseURL: 'http://127.0.0.1/', maxRetries: 0 });
const openai = (fetch) => new OpenAI(settings(fetch));

/** Each recipe's wire format, and its first argument. */
const RECIPES = {
  'openai-responses': ['responses', openai],
  'openai-chat-completions': ['chat', openai],
  anthropic: ['anthropic', (fetch) => new Anthropic(settings(fetch))],
  'langchain-js': [
    'chat',
    (fetch) =>
      new ChatOpenAI({ model: 'gpt-4.1', apiKey: 'none', maxRetries: 0, configuration: settings(fetch) }),
  ],
  'openai-agents-sdk': ['responses', (fetch) => new OpenAIResponsesModel(openai(fetch), 'gpt-5')],
};

test('the opening example runs', () => import('./recipes/other-clients-and-frameworks.ts'));

for (const [name, [format, clientOn]] of Object.entries(RECIPES)) {
  const { ask } = await import(`./recipes/${name}.ts`);

  async function run(call, options) {
    const { mediator, ran } = shop();
    const provider = scriptedProvider(format, [call]);
    const functions = toFunctions(mediator, options);
    assert.equal(await ask(clientOn(provider.fetch), functions, 'Go.'), 'Done.');
    assert.deepEqual(
      provider.schemas,
      toFunctions(mediator, options).map(({ parameters }) => parameters),
    );
    return { ran, told: provider.told.call_0 };
  }

  describe(name, () => {
    test('a repaired call runs, and a hidden field stays hidden', async () => {
      assert.deepEqual(await run({ tool: 'FindOrder', input: { id: '7' } }), {
        ran: [['FindOrder', { id: 7 }]],
        told: '{"status":"shipped"}',
      });
    });

    test('the dates and nulls of a strict schema are taken', async () => {
      const strict = { dialect: 'openai-strict' };
      const dated = await run({ tool: 'Ship', input: { id: 7, since: '2027-03-01T00:00:00Z' } }, strict);
      assert.deepEqual(dated.ran, [['Ship', { id: 7, since: new Date('2027-03-01') }]]);
      assert.deepEqual((await run({ tool: 'Ship', input: { id: 7, since: null } }, strict)).ran, [
        ['Ship', { id: 7 }],
      ]);
    });

    test('a refusal reaches the model', async () => {
      const { ran, told } = await run({ tool: 'FindOrder', input: { id: 'seven' } });
      assert.deepEqual(ran, []);
      assert.match(told, /^invalid_input: .* id: /);
    });

    test('an unknown name is answered, and the loop goes on', async () => {
      assert.match((await run({ tool: 'Teleport', input: {} })).told, /Teleport/);
    });

    test('a contract with approval runs only after a yes', async () => {
      const refund = { tool: 'Refund', input: { id: 7 } };
      const unasked = await run(refund);
      assert.deepEqual(unasked.ran, []);
      assert.match(unasked.told, /^approval_required/);
      assert.deepEqual((await run(refund, { approve: () => false })).ran, []);
      assert.deepEqual((await run(refund, { approve: () => true })).ran, [['Refund', { id: 7 }]]);
    });
  });
}

test("LangChain's own tools run beside the functions", async () => {
  const { ask } = await import('./recipes/langchain-js.ts');
  const [format, clientOn] = RECIPES['langchain-js'];
  const provider = scriptedProvider(format, [{ tool: 'ping', input: {} }]);
  const ping = tool(() => 'pong', { name: 'ping', description: 'Pings', schema: { type: 'object' } });
  await ask(clientOn(provider.fetch), toFunctions(shop().mediator), 'Go.', [ping]);
  assert.equal(provider.told.call_0, 'pong');
});
