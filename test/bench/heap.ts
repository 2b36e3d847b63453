// A million calls, each with a new caller and input, through every built-in that keeps state per key.
//   npx tsx test/bench/heap.ts [calls]
import { cpus } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createMediator, defineRequest } from 'tool-mediator';
import {
  cache,
  circuitBreaker,
  idempotent,
  offline,
  rateLimit,
  retry,
  timeout,
} from 'tool-mediator/middleware';
import { z } from 'zod';

const calls = Number(process.argv[2] ?? 1_000_000);
if (!Number.isInteger(calls) || calls < 10) throw new TypeError('Give a whole number of calls, 10 or more.');

setFlagsFromString('--expose-gc');
const collectGarbage: () => void = runInNewContext('gc');

const Find = defineRequest({
  name: 'Find',
  input: z.object({ id: z.int() }),
  output: z.object({ id: z.int() }),
});
const mediator = createMediator().handle(Find, ({ id }) => ({ id }), {
  use: [
    rateLimit({ limit: 10, windowMs: 3_600_000 }),
    idempotent({ key: (ctx) => ctx.input.id }),
    cache({ ttlMs: 3_600_000, tags: (ctx) => [`item:${ctx.input.id}`] }),
    offline(),
    retry(),
    circuitBreaker(),
    timeout(60_000),
  ],
});
// One signal for all calls, as a server's shutdown signal would be, so that a leaked listener shows.
const { signal } = new AbortController();

function report(done: number): void {
  collectGarbage();
  console.log(
    `${String(done).padStart(9)} calls  ${(process.memoryUsage().heapUsed / 2 ** 20).toFixed(1)} MiB`,
  );
}

console.log(`Heap after a full collection. Node ${process.version}, ${cpus()[0]?.model}`);
report(0);
for (let id = 1; id <= calls; id++) {
  await mediator.request(Find, { id }, { caller: { id: `caller-${id}` }, signal });
  if (id % Math.floor(calls / 10) === 0) report(id);
}
