import { asSchema, generateText, type Tool, type ToolSet, tool, zodSchema } from 'ai';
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

/** What the SDK does with one call's arguments: it validates them, then executes. */
export async function callOnce({ inputSchema, execute }: Tool, sent: unknown): Promise<unknown> {
  const checked = await asSchema(inputSchema).validate?.(sent);
  if (!checked?.success) throw new Error('The arguments were refused.');
  return await execute?.(checked.value, { toolCallId: 'call-1', messages: [], context: undefined });
}

export function call(maker: Maker): Case {
  const only = toolsOf(maker, 1, orderSchema).Price0 as Tool;
  return pricing((order) => callOnce(only, order));
}

/** The call, and then the model's copy of its result, which the SDK makes by a round trip through JSON. */
export function callForModel(maker: Maker): Case {
  const only = toolsOf(maker, 1, orderSchema).Price0 as Tool;
  return pricing(async (input) => {
    const output = await callOnce(only, input);
    const copy = only.toModelOutput
      ? await only.toModelOutput({ toolCallId: 'call-1', input, output })
      : { type: 'json', value: JSON.parse(JSON.stringify(output)) };
    return 'value' in copy && copy.value;
  });
}

/** One step of `generateText`, in which the model calls one of the tools. */
export function step(maker: Maker, count: number): Case {
  const tools = toolsOf(maker, count, sixFields);
  return pricing(async (input, n) => {
    const model = scriptedModel([{ tool: `Price${n % 10}`, input }]);
    const { toolResults } = await generateText({ model, tools, prompt: 'What does it cost?' });
    return toolResults[0]?.output;
  });
}

export function forNewCaller(count: number): Case {
  const mediator = mediatorOf(count, sixFields);
  return {
    run: async (n) => toTools(mediator, { caller: { id: `caller-${n}` } }),
    read: (tools: ToolSet) => Object.keys(tools).length,
    expected: () => count,
  };
}
