import { generateText, type InferUITools, type LanguageModel } from 'ai';
import { createMediator, defineCommand, defineEvent, defineRequest } from 'tool-mediator';
import { createToolIndex, toToolArray, toTools } from 'tool-mediator/ai';
import { expectTypeOf } from 'vitest';

const Find = defineRequest({ name: 'Find', description: 'Finds' });
const Ship = defineCommand({ name: 'Ship', description: 'Ships' });
const Shipped = defineEvent({ name: 'Shipped' });
type Found = (typeof Find | typeof Ship)[];

expectTypeOf(createToolIndex([Find, Ship, Shipped]).search('ship')).toEqualTypeOf<Found>();
expectTypeOf(createToolIndex([Find, Ship], { rank: (_, all) => all }).search('ship')).toEqualTypeOf<Found>();
expectTypeOf(createToolIndex([Find, Ship], { rank: async (_, all) => all }).search('ship')).toEqualTypeOf<
  Promise<Found>
>();
// @ts-expect-error a ranker answers with contracts
createToolIndex([Find], { rank: () => ['Find'] });

toTools(createMediator(), { search: { pin: [Find], rank: async (_, all) => all.toReversed() } });
// @ts-expect-error an event is never a tool
toTools(createMediator(), { search: { pin: [Shipped] } });

declare const model: LanguageModel;
const searched = toTools(createMediator(), { contracts: [Find], search: true });
expectTypeOf<keyof typeof searched>().toEqualTypeOf<'Find' | 'searchTools'>();
expectTypeOf<InferUITools<typeof searched>['searchTools']['input']>().toEqualTypeOf<{ query: string }>();
generateText({ model, tools: searched, activeTools: ['searchTools'], prompt: '' });
generateText({ model, tools: toTools(createMediator(), { search: true }), prompt: '' });

const renamed = toTools(createMediator(), {
  contracts: [Find],
  search: { name: 'look', rank: (_, all) => all },
});
expectTypeOf<keyof typeof renamed>().toEqualTypeOf<'Find' | 'look'>();
const plain = toTools(createMediator(), { contracts: [Find], search: false });
expectTypeOf<keyof typeof plain>().toEqualTypeOf<'Find'>();
const listed = toToolArray(createMediator(), { contracts: [Find], search: true });
expectTypeOf<(typeof listed)[number]['name']>().toEqualTypeOf<'Find' | 'searchTools'>();
