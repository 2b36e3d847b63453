import { generateText, type ToolSet, tool, zodSchema } from 'ai';
import { createMediator, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';
import { type Case, orderSchema, price, pricing } from './work.js';

/** Our tools, hand-written ones, or hand-written ones whose schemas are converted once with `zodSchema`. */
type Maker = 'ours' | 'raw' | 'converted';

const description = 'Works out the price of an order';

const sixFields = () =>
  orderSchema().extend({
    currency: z.enum(['EUR', 'NOK', 'USD']).default('EUR'),
    note: z.string().describe('Anything the packer should know').optional(),
    tags: z.array(z.string()).optional(),
  });

function mediatorOf(count: number, schema: typeof orderSchema) {
  const mediator = createMediator();
  for (let n = 0; n < count; n++) {
    mediator.handle(defineRequest({ name: `Price${n}`, description, input: schema() }), price);
  }
  return mediator;
}

function toolsOf(maker: Maker, count: number, schema: typeof orderSchema): ToolSet {
  if (maker === 'ours') return toTools(mediatorOf(count, schema), { onWarning: () => {} });
  const inputSchema = () => (maker === 'raw' ? schema() : zodSchema(schema()));
  return Object.fromEntries(
    Array.from({ length: count }, (_, n) => [
      `Price${n}`,
      tool({ description, inputSchema: inputSchema(), execute: price }),
    ]),
  );
}

/** One step of `generateText`, in which the model calls one of the tools. */
export function step(maker: Maker, count: number): Case {
  const tools = toolsOf(maker, count, sixFields);
  const priced = pricing(async (input, n) => {
    const model = scriptedModel([{ tool: `Price${n % 10}`, input }]);
    const { toolResults } = await generateText({ model, tools, prompt: 'What does it cost?' });
    return toolResults[0]?.output;
  });
  // Raw tools spend their time on each schema, so a step with many of them is itself a long loop.
  return maker === 'raw' ? { ...priced, warmUpCalls: 100_000 / count } : priced;
}

export function forNewCaller(count: number): Case {
  const mediator = mediatorOf(count, sixFields);
  return {
    run: async (n) => toTools(mediator, { caller: { id: `caller-${n}` } }),
    read: (tools: ToolSet) => Object.keys(tools).length,
    expected: () => count,
  };
}
