// Run by groups.test.ts under --expose-gc: makes tools as a server does, per request, and drops them.
import { setTimeout as sleep } from 'node:timers/promises';
import { createMediator, defineCommand } from 'tool-mediator';
import { createTargets, toTools } from 'tool-mediator/ai';
import { z } from 'zod';

const grids = createTargets();
grids.add({}, { id: 'orders', description: 'the orders grid' });
const Sort = defineCommand({ name: 'Sort', description: 'Sorts', input: z.object({ grid: grids.field }) });
const mediator = createMediator();
const group = mediator.group('grids').handle(Sort, () => {});
const kept = toTools(mediator);

function request(number) {
  const caller = { id: `user ${number}` };
  return [new WeakRef(toTools(mediator, { caller, search: number % 2 === 0 })), new WeakRef(caller)];
}
const dropped = Array.from({ length: 200 }, (_, number) => request(number)).flat();

// A WeakRef holds on until the end of the job that made it.
await sleep(0);
gc();
group.disable();
const alive = dropped.filter((each) => each.deref()).length;
console.log(JSON.stringify({ made: dropped.length, alive, kept: Object.keys(kept) }));
