import type { OutputOf } from 'tool-mediator';
import type { ScriptedCall } from 'tool-mediator/testing';
import type { FindOrder, SearchProducts } from '../../../../contracts/shop.js';
import { money } from '../money.js';

type Order = OutputOf<typeof FindOrder>;
type Products = OutputOf<typeof SearchProducts>;

interface Script {
  readonly prompt: string;
  /** What the prompt demonstrates. */
  readonly shows: string;
  /** The next tool call or the reply, given the turn's latest tool result, if it has one yet. */
  next(latest: { tool?: string; value?: unknown; error?: string }): ScriptedCall | string;
}

/** The prompts that the page offers. Only the model's choices are given: the results are real. */
export const scripts: Script[] = [
  {
    prompt: 'Order two bags of filter roast for sam@example.com.',
    shows: 'Repair, nested calls',
    next({ tool, value, error }) {
      if (error) return `That did not work. ${error}`;
      if (!tool) return { tool: 'SearchProducts', input: { query: 'filter' } };
      // Models often quote numbers. That has only one reading, so the pipeline repairs it.
      const items = [{ sku: 'FILTER', quantity: '2' }];
      if (tool !== 'PlaceOrder') return { tool: 'PlaceOrder', input: { customer: 'sam@example.com', items } };
      const { id, totalCents } = value as Order;
      return `That is order ${id}, for ${money(totalCents)}. Sam has been sent a confirmation.`;
    },
  },
  {
    prompt: 'Cancel the newest open order.',
    shows: 'Approval',
    next({ tool, value, error }) {
      if (error) return `That did not work. ${error}`;
      if (!tool) return { tool: 'ListOrders', input: { status: 'open' } };
      if (tool === 'CancelOrder') return 'It is cancelled, and its items are back in stock.';
      const newest = (value as Order[]).at(-1);
      return newest
        ? { tool: 'CancelOrder', input: { id: newest.id } }
        : 'No order is open. Place one first.';
    },
  },
  {
    prompt: 'What time is it at our roastery in Kyoto?',
    shows: 'Rejected input',
    next({ tool, value, error }) {
      // This is no time zone. The error says what is expected, so a model can try again.
      if (!tool) return { tool: 'GetTime', input: { timeZone: 'Kyoto' } };
      if (error) return { tool: 'GetTime', input: { timeZone: 'Asia/Tokyo' } };
      return `It is ${(value as { local: string }).local}.`;
    },
  },
  {
    prompt: 'Tell me about everything we sell.',
    shows: 'A long reply to stop',
    next({ tool, value, error }) {
      if (error) return `That did not work. ${error}`;
      if (!tool) return { tool: 'SearchProducts' };
      const lines = (value as Products).map(
        ({ name, category, sku, priceCents, stock }) =>
          `${name} is listed under ${category}, with the code ${sku}. It costs ${money(priceCents)}, and we have ${stock} in stock.`,
      );
      return ['Here is the catalogue, cheapest first.', ...lines, 'That is everything.'].join('\n\n');
    },
  },
];
