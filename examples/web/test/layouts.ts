// Ways to lay out a mediator in a Next.js app. Each gives its files, with a handler that returns `count`.

const contract = `
  import { defineRequest } from 'tool-mediator';
  import { z } from 'zod';
  export const CountOrders = defineRequest({
    name: 'CountOrders', output: z.int(), http: { method: 'GET', path: '/count' },
  });`;

const imports = (from: string) => `
  import { CountOrders } from '${from}/feature';
  import { mediator } from '${from}/mediator';`;

const page = `${imports('.')}
  export const dynamic = 'force-dynamic';
  export default async function Page() {
    return <p>{'Orders: ' + (await mediator.request(CountOrders, {}))}</p>;
  }`;

const route = `${imports('..')}
  export const GET = async () => Response.json(await mediator.request(CountOrders, {}));`;

const feature = (count: number) => `${contract}
  import type { Mediator } from 'tool-mediator';
  export const addOrders = (mediator: Mediator) => mediator.handle(CountOrders, () => ${count});`;

export const layouts = {
  /** As docs/mediator.md advises, with the route of docs/http.md. */
  advised: (count: number) => ({
    'app/advised/feature.ts': feature(count),
    'app/advised/mediator.ts': `
      import { createMediator } from 'tool-mediator';
      import { addOrders } from './feature';
      export const mediator = createMediator();
      addOrders(mediator);`,
    'app/advised/page.tsx': page,
    'app/advised/api/[...path]/route.ts': `${imports('../..')}
      import { createHttpHandler } from 'tool-mediator/http';
      const handler = createHttpHandler(mediator, { contracts: [CountOrders], basePath: '/advised/api' });
      export { handler as GET, handler as POST };`,
  }),

  selfRegistering: (count: number) => ({
    'app/self/feature.ts': `${contract}
      import { mediator } from './mediator';
      mediator.handle(CountOrders, () => ${count});`,
    'app/self/mediator.ts': `
      import { createMediator } from 'tool-mediator';
      export const mediator = createMediator();`,
    'app/self/api/route.ts': route,
  }),

  global: (count: number) => ({
    'app/global/feature.ts': feature(count),
    'app/global/mediator.ts': `
      import { createMediator, type Mediator } from 'tool-mediator';
      import { addOrders } from './feature';
      const shared = globalThis as { mediator?: Mediator };
      export const mediator = (shared.mediator ??= addOrders(createMediator()));`,
    'app/global/page.tsx': page,
    'app/global/api/route.ts': route,
  }),
};
