import { createMediator, defineCommand, defineRequest, MediatorError } from 'tool-mediator';
import { evaluate, scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';

export const Find = defineRequest({
  name: 'Find',
  description: 'Finds an order',
  input: z.object({ id: z.int() }),
  tool: { readOnly: true },
});
export const Cancel = defineCommand({
  name: 'orders.cancel',
  description: 'Cancels an order',
  input: z.object({ id: z.int(), reason: z.string().optional() }),
  approval: true,
  tool: { name: 'Cancel' },
});
const Place = defineCommand({
  name: 'Place',
  description: 'Places an order',
  input: z.object({ items: z.array(z.object({ sku: z.string(), quantity: z.int().min(1).default(1) })) }),
});

/** An application with orders 1 to 9. */
export function createApp() {
  const cancelled = new Set();
  return createMediator()
    .handle(Find, ({ id }) => ({ id, cancelled: cancelled.has(id), at: performance.now() }))
    .handle(Cancel, ({ id }) => {
      if (id > 9 || cancelled.has(id)) throw new MediatorError('conflict', `Order ${id} is not open.`);
      cancelled.add(id);
    })
    .handle(Place, (_input, ctx) => ctx.send(Cancel, { id: 9 }).catch(() => {}));
}

export const cancel = (id, more = {}) => ({ tool: 'Cancel', input: { id, ...more } });
export const find = (id) => ({ tool: 'Find', input: { id } });
export const CANCELS = { name: 'cancels', say: 'Cancel order 2', effects: [cancel(2)] };

/** A `model` option that gives each trial the script that `scriptOf` returns for the nth trial to ask. */
export function modelPerTrial(scriptOf) {
  const models = new Map();
  return ({ id }) => {
    if (!models.has(id)) models.set(id, scriptedModel(scriptOf(models.size)));
    return models.get(id);
  };
}

/** Evaluates with every trial following the same script. */
export function run(script, options = {}) {
  return evaluate({ model: modelPerTrial(() => script), mediator: createApp, cases: [CANCELS], ...options });
}

/** The one trial of a case. */
export async function trialOf(script, testCase, options = {}) {
  const report = await run(script, { cases: [{ name: 'a case', say: 'Do it', ...testCase }], ...options });
  return report.cases[0].trials[0];
}
