// The shop's contracts as tools for generateText.
//   npx tsx examples/generate-text.ts
import { generateText, stepCountIs } from 'ai';
import { toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { createShop } from './shop/index.js';

const shop = await createShop({
  onAiCall: ({ contract, outcome }) => console.log(`The model called ${contract}: ${outcome}`),
});

const { text } = await generateText({
  // It needs no key. For a real model, write `model: openai('gpt-5')`.
  model: scriptedModel([
    { tool: 'FindOrder', input: { id: 1 } },
    ([order]) => `Order 1 is ${Object(order?.value).status}.`,
  ]),
  tools: toTools(shop),
  stopWhen: stepCountIs(5),
  prompt: 'Where is order 1?',
});
console.log(text);
