// Report tools exist only while a report is open, and read-only mode withdraws the one that writes.
//   npx tsx examples/groups.ts
import { generateText, stepCountIs } from 'ai';
import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';

const OpenReport = defineCommand({ name: 'OpenReport', description: 'Opens the sales report' });
const Total = defineRequest({ name: 'Total', description: 'Adds up the open report' });
const AddSale = defineCommand({
  name: 'AddSale',
  description: 'Records a sale',
  input: z.object({ euros: z.number() }),
});

const sales = [120, 80];
const mediator = createMediator();
const writes = mediator.group('writes').handle(AddSale, ({ euros }) => sales.push(euros));
const report = mediator
  .group('report', { enabled: false })
  .handle(Total, () => sales.reduce((sum, euros) => sum + euros));
mediator.handle(OpenReport, () => report.enable());

// The model's choices are scripted, so that this runs with no key.
const model = scriptedModel([
  { tool: 'OpenReport' },
  { tool: 'Total' },
  () => {
    writes.disable(); // the user turns on read-only mode while the model is writing this call
    return { tool: 'AddSale', input: { euros: 50 } };
  },
  'The total is 200. I could not add the sale.',
]);
await generateText({
  model,
  tools: toTools(mediator),
  stopWhen: stepCountIs(5),
  prompt: 'Total, then add 50.',
});

for (const [step, { tools }] of model.requests.entries()) {
  console.log(`Step ${step + 1}:`, tools?.map(({ name }) => name).join(', '));
}
console.log('AddSale:', model.results.at(-1)?.value);
