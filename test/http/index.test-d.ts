import { createMediator, defineCommand, defineEvent, defineRequest, defineStream } from 'tool-mediator';
import { createHttpHandler, viaHttp } from 'tool-mediator/http';
import { importOpenApi, toOpenApi } from 'tool-mediator/openapi';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const http = { method: 'GET', path: '/a', fields: { id: { in: 'header', name: 'x-id' } } } as const;
const input = z.object({ id: z.int() });
const Find = defineRequest({ name: 'Find', input, output: z.date(), http });
const Drop = defineCommand({ name: 'Drop', input, http });
const Watch = defineStream({ name: 'Watch', output: z.int() });

const api = viaHttp({ baseUrl: 'http://127.0.0.1' });
const mediator = createMediator({ scope: () => ({ token: 't' }) })
  .handle(Find, api)
  .handle(Watch, api)
  .handle(
    Drop,
    viaHttp<{ token: string }>({
      baseUrl: '',
      decorate: ({ headers }, ctx) => headers.set('a', ctx.services.token),
    }),
  );

expectTypeOf(mediator.request(Find, { id: 1 })).resolves.toEqualTypeOf<Date>();
expectTypeOf(createHttpHandler(mediator, { contracts: [Find, Drop] })).toEqualTypeOf<
  (request: Request) => Promise<Response>
>();

const imported = await importOpenApi(toOpenApi([Find]), { filter: ({ writes }) => !writes });
for (const contract of imported) {
  mediator.handle(contract, api);
  if (contract.kind === 'request') expectTypeOf(mediator.request(contract, { id: 1 })).resolves.toBeUnknown();
}

// @ts-expect-error: an event has no handler to serve
createHttpHandler(mediator, { contracts: [defineEvent({ name: 'Happened' })] });
// @ts-expect-error: there is no such location
defineRequest({ name: 'Bad', input, http: { method: 'GET', path: '/a', fields: { id: 'fragment' } } });
// @ts-expect-error: there is no default host
viaHttp({});
