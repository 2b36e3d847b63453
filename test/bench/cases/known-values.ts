import type { ModelMessage, Tool } from 'ai';
import { createMediator, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { z } from 'zod';
import { type Case, orderAt } from './work.js';

const FindOrders = defineRequest({ name: 'FindOrders', description: 'Finds', tool: { trusted: true } });
const Pay = defineRequest({
  name: 'Pay',
  description: 'Pays',
  input: z.object({ account: z.string() }),
  approval: { unlessKnown: ['account'] },
});

/** A question, a trusted look-up that gives an account and five orders, and a reply. */
function turnAt(n: number): ModelMessage[] {
  const call = { toolCallId: `call_${n}`, toolName: FindOrders.name };
  const value = {
    account: `account-${n}`,
    orders: [0, 1, 2, 3, 4].map((each) => ({ ...orderAt(n + each) })),
  };
  return [
    { role: 'user', content: 'Which orders does my next customer have, and what do they come to?' },
    { role: 'assistant', content: [{ type: 'tool-call', ...call, input: {} }] },
    { role: 'tool', content: [{ type: 'tool-result', ...call, output: { type: 'json', value } }] },
    { role: 'assistant', content: 'They have five orders. Shall I pay for them?' },
  ];
}

/** A guarded call after this many turns. Its value is in the latest result, or else nowhere. */
export function guarded(turns: number, where: 'latest' | 'nowhere'): Case {
  const mediator = createMediator()
    .handle(FindOrders, () => [])
    .handle(Pay, () => 0);
  let isAsked = false;
  const approve = (): boolean => {
    isAsked = true;
    return true;
  };
  const pay = toTools(mediator, { approve }).Pay as Tool;
  const messages = Array.from({ length: turns }, (_, n) => turnAt(n)).flat();
  const account = `account-${where === 'latest' ? turns - 1 : turns}`;
  return {
    run: async () => pay.execute?.({ account }, { toolCallId: 'call', messages, context: undefined }),
    read: () => Number(isAsked),
    expected: () => Number(where === 'nowhere'),
    warmUpCalls: 50,
  };
}
