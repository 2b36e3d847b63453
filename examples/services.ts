// Two methods of an existing class become contracts. The class does not change, and the rest stays hidden.
//   npx tsx examples/services.ts
import { setTimeout as sleep } from 'node:timers/promises';
import { generateText, stepCountIs } from 'ai';
import { createMediator, createService } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';

class Warehouse {
  readonly #stock = new Map([['pen', 40]]);

  async count({ item }: { item: string }, { signal }: { signal?: AbortSignal } = {}) {
    await sleep(1, undefined, { signal });
    return { left: this.#stock.get(item) ?? 0, costCents: 35 };
  }

  restock(item: string, quantity: number): void {
    this.#stock.set(item, (this.#stock.get(item) ?? 0) + quantity);
  }

  writeOffEverything(): void {
    this.#stock.clear();
  }
}

const mediator = createMediator();
const warehouse = createService(mediator, new Warehouse());

const Count = warehouse.exposeRequest('count', {
  description: 'Counts the stock of one item',
  input: z.object({ item: z.string() }),
  output: z.object({ left: z.int() }), // so the cost never leaves the application
});
warehouse.exposeCommand('restock', {
  description: 'Adds to the stock of one item',
  input: z.object({ item: z.string(), quantity: z.int().positive() }),
  args: ({ item, quantity }) => [item, quantity],
});

const tools = toTools(mediator);
console.log('Tools:', Object.keys(tools).join(', '));

// The model's choices are scripted, so that this runs with no key.
const model = scriptedModel([{ tool: 'restock', input: { item: 'pen', quantity: 10 } }, 'Restocked.']);
const { steps } = await generateText({ model, tools, stopWhen: stepCountIs(2), prompt: 'Add ten pens.' });
console.log('The model is told:', steps[0]?.toolResults[0]?.output);
console.log('Code gets:', await mediator.request(Count, { item: 'pen' }));
