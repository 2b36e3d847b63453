import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { idempotent } from 'tool-mediator/middleware';
import { bullQueue, jobKey, memoryQueue, type Queue } from 'tool-mediator/queue';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const Remind = defineCommand({ name: 'Remind', input: z.object({ day: z.string().transform(Number) }) });
const Sweep = defineCommand({ name: 'Sweep' });
const Find = defineRequest({ name: 'Find' });
const mediator = createMediator({ scope: () => ({ db: 1 }) });
const queue = memoryQueue(mediator);

expectTypeOf(bullQueue(mediator, { url: '' })).toEqualTypeOf<Promise<Queue>>();
expectTypeOf(queue.send(Remind, { day: '1' }, { at: new Date() })).toEqualTypeOf<Promise<string>>();
queue.send(Sweep);
mediator.handle(Remind, (_, ctx) => queue.send(Sweep, undefined, { ctx, delayMs: 1 }), {
  use: [idempotent({ key: (ctx) => ctx.get(jobKey)?.id })],
});

// @ts-expect-error it takes the input as sent, not as parsed
queue.send(Remind, { day: 1 });
// @ts-expect-error a request's result would have nowhere to go
queue.send(Find);
// @ts-expect-error one time or the other
queue.send(Sweep, undefined, { at: new Date(), delayMs: 1 });
// @ts-expect-error a handler cannot replace its origin
mediator.handle(Find, (_, ctx) => queue.send(Sweep, undefined, { ctx, origin: { kind: 'app' } }));
