// A user's program. check-install.sh copies it beside the installed package, type-checks it and runs it.
import assert from 'node:assert/strict';
import { createOpenAI } from '@ai-sdk/openai';
import { generateText, type InferUITools, stepCountIs } from 'ai';
import { type Caller, createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { toToolArray, toToolSet, toTools } from 'tool-mediator/ai';
import { aiOnly, flagAiCalls, rateLimit } from 'tool-mediator/middleware';
import { fromJsonSchema, toolSchema } from 'tool-mediator/schema';
import { z } from 'zod';
import { z as z4 } from 'zod/v4';

const FindOrder = defineRequest({
  name: 'FindOrder',
  description: 'Looks up one order by its number',
  input: z.object({ id: z.number().int().describe('The order number') }),
  output: z.object({ id: z.number(), status: z.enum(['open', 'shipped', 'cancelled']) }),
});
const CancelOrder = defineCommand({
  name: 'CancelOrder',
  description: 'Cancels an order that has not shipped',
  input: z4.object({ id: z4.int(), reason: z4.string().optional(), on: z4.date().optional() }),
  approval: true,
});

const orders = {
  find: (id: number) => ({ id, status: 'open' as const }),
  cancel: (_id: number, _caller?: Caller) => assert.fail('Nobody approved this.'),
};
const flagged: string[] = [];
const mediator = createMediator()
  .use(flagAiCalls((call) => flagged.push(`${call.contract} ${call.outcome}`)))
  .use(aiOnly(rateLimit({ limit: 20, windowMs: 60_000 })))
  .handle(FindOrder, ({ id }) => orders.find(id))
  .handle(CancelOrder, ({ id }, ctx) => orders.cancel(id, ctx.caller));
export default mediator;

assert.equal((await mediator.request(FindOrder, { id: 7 })).status, 'open');

/** Answers in OpenAI's Responses protocol, and reaches no host. */
const script = ['FindOrder', 'CancelOrder'];
const openai = createOpenAI({
  apiKey: 'unused',
  async fetch() {
    const name = script.shift();
    const call = { type: 'function_call', id: name, call_id: name, name, arguments: '{"id":"7"}' };
    return Response.json({
      id: name,
      created_at: 0,
      output: [call],
      usage: { input_tokens: 1, output_tokens: 1 },
    });
  },
});
const tools = toTools(mediator, { contracts: [FindOrder, CancelOrder] });
const { steps, content } = await generateText({
  model: openai('gpt-5'),
  tools,
  stopWhen: stepCountIs(5),
  prompt: 'Cancel 7.',
});

// A declaration file must be able to name each of these.
export const array = toToolArray(mediator, { contracts: [FindOrder] });
export const set = toToolSet(toToolArray(mediator));
export const copy = { ...tools };
export const one = tools.FindOrder;
export const searched = () => ({ ...toTools(mediator, { contracts: [FindOrder], search: true }) });

const found: InferUITools<typeof tools>['FindOrder']['output'] = { id: 7, status: 'open' };
assert.deepEqual(steps[0]?.toolResults[0]?.output, found);
assert.equal(content.at(-1)?.type, 'tool-approval-request');
assert.deepEqual(flagged, ['FindOrder ok']);
assert.deepEqual(toolSchema(CancelOrder).properties?.on, { type: 'string', format: 'date-time' });
assert.equal(fromJsonSchema({ type: 'integer' }).safeParse('a').success, false);
