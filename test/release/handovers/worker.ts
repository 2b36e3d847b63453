// Runs the steps of handovers on whichever build is installed beside it.
import { inspect } from 'node:util';
import { approvals } from './approvals.js';
import { conversations } from './conversations.js';
import type { Handover, Place } from './handover.js';
import { http } from './http.js';
import { mcpQuestions } from './mcp.js';
import { queuedJobs } from './queue.js';
import { snapshot } from './snapshot.js';
import { storeEntries } from './store-entries.js';

export type Order =
  | { readonly step: 'list' }
  | {
      readonly step: 'write' | 'read';
      readonly name: string;
      readonly place: Place;
      readonly note?: unknown;
    };
export type Listed = Pick<Handover, 'name' | 'reverse'>;
export interface Outcome {
  readonly result?: unknown;
  readonly error?: string;
}

const HANDOVERS: Handover[] = [
  ...storeEntries,
  ...approvals,
  ...conversations,
  ...mcpQuestions,
  queuedJobs,
  snapshot,
  http,
];

async function carryOut(order: Order): Promise<unknown> {
  if (order.step === 'list') return HANDOVERS.map(({ name, reverse }) => ({ name, reverse }));
  const handover = HANDOVERS.find(({ name }) => name === order.name);
  if (!handover) throw new Error(`No handover is named ${order.name}.`);
  return handover[order.step](order.place, order.note);
}

process.on('message', async (order: Order) => {
  const outcome: Outcome = await carryOut(order).then(
    (result) => ({ result }),
    (error) => ({ error: inspect(error) }),
  );
  process.send?.(outcome);
});
// Its servers would keep it alive after the check has gone.
process.once('disconnect', () => process.exit());
