// A worker that starts jobs and never ends them, for a test to kill.
import { createMediator, defineCommand } from 'tool-mediator';
import { idempotent } from 'tool-mediator/middleware';
import { bullQueue, jobKey } from 'tool-mediator/queue';
import { redisStore } from 'tool-mediator/redis';
import { z } from 'zod';

const [url, mode] = process.argv.slice(2);
const mediator = createMediator().handle(defineCommand({ name: 'Act', input: z.any() }), (input) => {
  process.send(input);
  return new Promise(() => {});
});
if (mode === 'idempotent') {
  const store = await redisStore({ url, timeoutMs: 30_000 });
  mediator.use(idempotent({ key: (ctx) => ctx.get(jobKey).id, store, leaseMs: 2_000 }));
}
await bullQueue(mediator, { url, leaseMs: 500, maxConcurrent: 3, timeoutMs: 30_000 });
