// Of 120 tools, the model starts with one pinned tool and a search. It needs AI SDK 7.
//   npx tsx examples/search.ts
import { generateText, stepCountIs } from 'ai';
import { createMediator, defineRequest } from 'tool-mediator';
import { createToolIndex, toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';

const things = `Order Invoice Customer Product Coupon Parcel Review Supplier Warehouse Ticket
  Payment Return Contract Campaign Employee Shift Vehicle Store Budget Report`.split(/\s+/);
const contracts = things.flatMap((thing) =>
  ['Get', 'Copy', 'Print', 'Archive', 'Restore', 'Export'].map((verb) =>
    defineRequest({
      name: verb + thing,
      description: `${verb}s one ${thing.toLowerCase()}`,
      input: z.object({ id: z.int() }),
    }),
  ),
);

const mediator = createMediator();
for (const contract of contracts) mediator.handle(contract, ({ id }) => `${contract.name} ran on ${id}`);

// The model's choices are scripted, so that this runs with no key.
const model = scriptedModel([
  { tool: 'searchTools', input: { query: 'archiving old invoices' } },
  { tool: 'ArchiveInvoice', input: { id: 7 } },
  'Invoice 7 is archived.',
]);
await generateText({
  model,
  tools: toTools(mediator, { search: { pin: contracts.slice(0, 1), maxResults: 2 } }),
  stopWhen: stepCountIs(5),
  prompt: 'Put invoice 7 away.',
});
const [before, after] = model.requests.map(({ tools }) => tools?.map(({ name }) => name).join(', '));
console.log('Before the search:', before);
console.log('After it:', after);
console.log('The model is told:', model.results.at(-1)?.value);

// The same ranking serves your own code, on either SDK.
const [best] = createToolIndex(contracts).search('print a coupon', 1);
console.log('Code finds:', best?.name);
