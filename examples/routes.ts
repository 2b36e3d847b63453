// A model reads an application's screens in its system prompt, and opens one through any router.
//   npx tsx examples/routes.ts
import { generateText, stepCountIs } from 'ai';
import { createMediator } from 'tool-mediator';
import { createRoutes, toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';

const mediator = createMediator();
const routes = createRoutes(mediator, {
  screens: {
    basket: { route: '/basket', description: 'To review what is about to be bought' },
    product: {
      route: '/products/:name',
      description: 'To see one product',
      params: z.object({ name: z.string(), tab: z.enum(['details', 'reviews']).optional() }),
    },
  },
  navigate: ({ url }) => console.log('The router opens', url),
});
console.log(routes.prompt);

// The model's choices are scripted, so that this runs with no key.
const model = scriptedModel([
  { tool: 'OpenScreen', input: { screen: 'product', params: { name: 'A4/A5 pad', tab: 'opinions' } } },
  { tool: 'OpenScreen', input: { screen: 'product', params: { name: 'A4/A5 pad', tab: 'reviews' } } },
  'Here are the reviews.',
]);
await generateText({
  model,
  system: routes.prompt,
  tools: toTools(mediator),
  stopWhen: stepCountIs(5),
  prompt: 'What do people say of the A4/A5 pad?',
});
console.log('The first try was told:', model.results[0]?.value);
