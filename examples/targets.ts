// One contract sorts whichever grid is on screen. With two, the model chooses; with one, it is not asked.
//   npx tsx examples/targets.ts
import { generateText, stepCountIs } from 'ai';
import { createMediator, defineCommand } from 'tool-mediator';
import { createTargets, toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';

class Grid {
  constructor(readonly title: string) {}

  sortBy(column: string): void {
    console.log(`${this.title} sorted by ${column}`);
  }
}

const grids = createTargets<Grid>();
const SortGrid = defineCommand({
  name: 'SortGrid',
  description: 'Sorts a grid by one column',
  input: z.object({ grid: grids.field, column: z.string() }),
});
const mediator = createMediator().handle(SortGrid, ({ grid, column }) => grid.sortBy(column));
const tools = toTools(mediator);

async function modelSends(input: object): Promise<unknown> {
  // The model's choices are scripted, so that this runs with no key.
  const model = scriptedModel([{ tool: 'SortGrid', input }, 'Done.']);
  await generateText({ model, tools, stopWhen: stepCountIs(2), prompt: 'Sort it.' });
  return model.results[0]?.value;
}

grids.add(new Grid('Customers'), { id: 'customers', description: 'the customers grid' });
const closeOrders = grids.add(new Grid('Orders'), { id: 'orders', description: 'the orders grid' });
await modelSends({ grid: 'orders', column: 'total' });

closeOrders();
console.log(await modelSends({ grid: 'orders', column: 'date' }));
await modelSends({ column: 'name' });
