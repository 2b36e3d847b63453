import { createMediator } from 'tool-mediator';
import { createRoutes, toTools } from 'tool-mediator/ai';
import { authorize } from 'tool-mediator/middleware';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const mediator = createMediator({ scope: () => ({ router: 'mine' }) });
const { OpenScreen, ListScreens } = createRoutes(
  mediator,
  {
    screens: {
      home: { route: '/', description: 'The start' },
      order: { route: '/orders/:id', description: 'One order', params: z.object({ id: z.int() }) },
      list: { route: '/orders', description: 'All orders', params: z.object({ page: z.int().default(1) }) },
    },
    navigate(to, ctx) {
      expectTypeOf(to.screen).toEqualTypeOf<'home' | 'order' | 'list'>();
      expectTypeOf(ctx.services.router).toBeString();
      if (to.screen === 'order') expectTypeOf(to.params).toEqualTypeOf<{ id: number }>();
      if (to.screen === 'list') expectTypeOf(to.params).toEqualTypeOf<{ page: number }>();
    },
    approval: (to) => to.screen === 'order' && to.params.id > 9,
  },
  { use: [authorize(({ input }) => input.screen !== 'order' || input.params.id > 0)] },
);

mediator.send(OpenScreen, { screen: 'home' });
mediator.send(OpenScreen, { screen: 'list' });
mediator.send(OpenScreen, { screen: 'order', params: { id: 7 } });
// @ts-expect-error no such screen
mediator.send(OpenScreen, { screen: 'admin' });
// @ts-expect-error its params are required
mediator.send(OpenScreen, { screen: 'order' });
// @ts-expect-error the id is a number
mediator.send(OpenScreen, { screen: 'order', params: { id: '7' } });

expectTypeOf(mediator.request(ListScreens, {})).toEqualTypeOf<Promise<string>>();
const tools = toTools(mediator, { contracts: [OpenScreen, ListScreens] });
expectTypeOf<keyof typeof tools>().toEqualTypeOf<'OpenScreen' | 'ListScreens'>();
