import { createMediator, defineCommand, type Mediator } from 'tool-mediator';
import { z } from 'zod';

export const Refund = defineCommand({
  name: 'Refund',
  description: 'Pays an order back',
  input: z.object({ order: z.int() }),
  approval: true,
});

/** A mediator with one tool that needs approval, and the orders that it has paid back. */
export function createBank(): { mediator: Mediator; paid: number[] } {
  const paid: number[] = [];
  return { mediator: createMediator().handle(Refund, ({ order }) => void paid.push(order)), paid };
}
