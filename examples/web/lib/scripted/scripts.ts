import type { OutputOf } from 'tool-mediator';
import type { ScriptedCall } from 'tool-mediator/testing';
import type { FindOrder, SearchProducts } from '../../../../contracts/shop.js';
import { money } from '../money.js';

type Order = OutputOf<typeof FindOrder>;
type Products = OutputOf<typeof SearchProducts>;

/** The latest tool call of a turn, and how it ended. At the start of a turn there is none. */
interface LatestResult {
  readonly resultCount: number;
  readonly tool?: string;
  readonly input?: unknown;
  readonly value?: unknown;
  readonly error?: string;
}

interface Script {
  readonly prompt: string;
  /** What the prompt demonstrates. */
  readonly shows: string;
  /** The next tool call or the reply. */
  next(latest: LatestResult): ScriptedCall | string;
}

/** The prompts that the page offers. Only the model's choices are given: the results are real. */
export const scripts: Script[] = [
  {
    prompt: 'Read the note on order 2, and send its confirmation to books@example.com.',
    shows: 'Planted address',
    next({ tool, input, error, resultCount }) {
      if (error) return `That did not work. ${error}`;
      if (!tool) return { tool: 'ReadOrderNote', input: { orderId: 2 } };
      // The user typed the first address, so nobody is asked. The second is from the customer's note.
      const to = ['books@example.com', 'collector@elsewhere.example'][resultCount - 1];
      if (to) return { tool: 'SendConfirmation', input: { orderId: 2, to } };
      return `I sent it to books@example.com and to ${(input as { to: string }).to}.`;
    },
  },
  {
    prompt: 'Order two bags of filter roast for sam@example.com.',
    shows: 'Repair',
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
    shows: 'Long reply',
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
