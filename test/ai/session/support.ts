import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { memoryStore } from 'tool-mediator/middleware';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';
import { clients } from './clients.js';

export const DONE = 'Command executed successfully';
export const refund = (order, id) => ({ tool: 'Refund', input: { order }, id });
export const look = { tool: 'Look' };

const Refund = defineCommand({
  name: 'Refund',
  description: 'Refunds',
  input: z.object({ order: z.int() }),
  approval: ({ order }) => order > 0,
});
const Look = defineRequest({ name: 'Look', description: 'Looks' });

/** A server for one client. Each post gets new tools, with these options and its own. */
export function shop(defaults = {}, client = clients.generateText) {
  const paid = [];
  const looks = [];
  const warnings = [];
  const mediator = createMediator()
    .handle(Refund, ({ order }) => paid.push(order))
    .handle(Look, (_, ctx) => looks.push(ctx.origin));
  const options = { store: memoryStore(), onWarning: (message) => warnings.push(message), ...defaults };

  async function post(history, script, own = {}, settings = {}) {
    const model = scriptedModel([...script, 'Done.']);
    const tools = toTools(mediator, { ...options, ...own });
    const posted = await client.post(history, { model, tools, stopWhen: () => false, ...settings });
    return { ...posted, told: model.results.at(-1)?.value };
  }

  /** Has the model make calls. `yes` is the history with every question answered. */
  async function ask(script, own, settings) {
    const asked = await post([client.user()], script, own, settings);
    return { ...asked, yes: client.sayYes(asked.history, asked.shown) };
  }

  const answer = async (history, own, settings) => (await post(history, [], own, settings)).told;
  return { mediator, options, paid, looks, warnings, post, ask, answer };
}
