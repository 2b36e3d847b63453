import { generateText, type InferUITools, type LanguageModel, streamText, ToolLoopAgent, tool } from 'ai';
import { createMediator, defineCommand, defineEvent, defineRequest, defineStream } from 'tool-mediator';
import { toToolArray, toToolSet, toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const Find = defineRequest({
  name: 'Find',
  description: 'Finds',
  input: z.object({ id: z.string().transform(Number), since: z.date().optional() }),
  output: z.object({ at: z.date(), total: z.bigint() }),
});
const Cancel = defineCommand({ name: 'orders.cancel', description: 'Cancels' });
const Watch = defineStream({
  name: 'Watch',
  description: 'Watches',
  input: z.discriminatedUnion('on', [z.object({ on: z.literal('a') }), z.object({ on: z.literal('b') })]),
  output: z.int(),
  tool: { name: 'watch' },
});
const mediator = createMediator({ scope: () => ({ db: 1 }) });
const model: LanguageModel = scriptedModel(['Hi']);

const tools = toTools(mediator, { contracts: [Find, Cancel, Watch] });
type Ui = InferUITools<typeof tools>;
expectTypeOf<keyof Ui>().toEqualTypeOf<'Find' | 'orders_cancel' | 'watch'>();
expectTypeOf<Ui['Find']['input']>().toEqualTypeOf<{ id: string; since?: string | undefined }>();
expectTypeOf<Ui['Find']['output']>().toEqualTypeOf<{ at: string; total: string }>();
expectTypeOf<Ui['orders_cancel']['input']>().toEqualTypeOf<Record<string, never>>();
expectTypeOf<Ui['orders_cancel']['output']>().toEqualTypeOf<string>();
expectTypeOf<Ui['watch']['input']>().toEqualTypeOf<{ input: { on: 'a' } | { on: 'b' } }>();
expectTypeOf<Ui['watch']['output']>().toEqualTypeOf<number[]>();

const { staticToolResults } = await generateText({ model, tools, prompt: '', activeTools: ['Find'] });
for (const result of staticToolResults) {
  if (result.toolName === 'Find') expectTypeOf(result.output.at).toEqualTypeOf<string>();
}

expectTypeOf<InferUITools<ReturnType<typeof all>>[string]['input']>().toBeUnknown();
const all = () => toTools(mediator);
streamText({ model, tools: toTools(mediator, { caller: { id: 'ann' } }), prompt: '' });
new ToolLoopAgent({ model, tools: toTools(mediator) });

const own = { name: 'ping' as const, ...tool({ inputSchema: z.object({}), execute: () => 'pong' }) };
const joined = toToolSet([...toToolArray(mediator, { contracts: [Find] }), own]);
expectTypeOf<keyof typeof joined>().toEqualTypeOf<'Find' | 'ping'>();
expectTypeOf<InferUITools<typeof joined>['Find']['output']>().toEqualTypeOf<{ at: string; total: string }>();
generateText({
  model,
  tools: toToolSet(toToolArray(mediator).filter(({ name }) => name !== 'Find')),
  prompt: '',
});

// @ts-expect-error the SDK takes a record, and would name an array's tools "0", "1" and so on
generateText({ model, tools: toToolArray(mediator), prompt: '' });
// @ts-expect-error an event is never a tool
toTools(mediator, { contracts: [defineEvent({ name: 'Placed' })] });
// @ts-expect-error there is no such dialect
toTools(mediator, { dialect: 'openai' });
