import { createMediator, defineCommand, defineEvent, defineRequest } from 'tool-mediator';
import { createToolIndex, toTools } from 'tool-mediator/ai';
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
