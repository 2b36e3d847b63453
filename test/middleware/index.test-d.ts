import { createMediator, defineEvent, defineRequest } from 'tool-mediator';
import {
  aiOnly,
  authorize,
  cache,
  idempotent,
  logging,
  offline,
  rateLimit,
  retry,
  sample,
  when,
} from 'tool-mediator/middleware';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const input = z.object({ orderId: z.string(), cents: z.int() });
const Refund = defineRequest({ name: 'Refund', input });
const Refunded = defineEvent({ name: 'Refunded', input });
const mediator = createMediator({ scope: () => ({ maxCents: 100 }) });
const shared = cache({ ttlMs: 1 });

mediator
  .use(logging({ logger: console }))
  .use(shared)
  .use(aiOnly(rateLimit({ limit: 1, windowMs: 1 })));
mediator.use(authorize((ctx) => ctx.services.maxCents > 0));

mediator.handle(Refund, () => 1, {
  use: [
    shared,
    retry(),
    idempotent({
      key(ctx) {
        expectTypeOf(ctx.input).toEqualTypeOf<{ orderId: string; cents: number }>();
        return ctx.input.orderId;
      },
    }),
    authorize((ctx) => ctx.input.cents <= ctx.services.maxCents),
    authorize(({ caller }) => caller?.roles?.includes('support'), { hide: true }),
    aiOnly(rateLimit({ limit: 1, windowMs: 1, key: (ctx) => ctx.input.orderId })),
    when(
      (ctx) => ctx.input.cents > 0,
      authorize((ctx) => ctx.input.orderId !== ''),
    ),
    when((ctx) => ctx.input.cents > 0, retry()),
    when((ctx) => ctx.input.cents > 0, shared),
    cache({ ttlMs: 1, tags: (ctx) => [ctx.input.orderId] }),
    offline({ key: (ctx) => ctx.input.orderId }),
    // @ts-expect-error the input has no such field
    idempotent({ key: (ctx) => ctx.input.order }),
  ],
});
mediator.on(Refunded, () => {}, { use: [sample({ windowMs: 1, key: (ctx) => ctx.input.orderId })] });

// @ts-expect-error a check that hides sees no input
authorize((ctx) => ctx.input === 1, { hide: true });
// @ts-expect-error a check that hides is synchronous
authorize(async () => true, { hide: true });

// `when` takes a middleware that was typed elsewhere, and can itself be kept in a variable.
const small = authorize<{ cents: number }>((ctx) => ctx.input.cents < 100);
mediator.handle(Refund, () => 1, { use: [when((ctx) => ctx.input.cents > 0, small)] });
const onlyHttp = when((ctx) => ctx.origin.kind === 'http', rateLimit({ limit: 1, windowMs: 1 }));
mediator.use(onlyHttp).handle(Refund, () => 1, { use: [onlyHttp] });
