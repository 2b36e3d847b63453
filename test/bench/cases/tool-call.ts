import { asSchema, type Tool, tool } from 'ai';
import { createMediator, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { z } from 'zod';
import { type Case, orderAt, orderSchema, price, totalOf } from './work.js';

/** A tool, and the arguments of its calls. Each call gets new objects, as it does from the SDK's parser. */
interface Work<Input> {
  readonly input: z.ZodType<Input>;
  execute(input: Input): Promise<{ total: number }>;
  sent(count: number): Input;
  expected(count: number): number;
  readonly warmUpCalls?: number;
}

const work = <Input>(parts: Work<Input>) => parts as Work<unknown>;

const flat = work({
  input: orderSchema(),
  execute: price,
  sent: (count) => ({ ...orderAt(count) }),
  expected: (count) => totalOf(orderAt(count)),
});

const ROWS = Array.from({ length: 100 }, (_, n) => ({ ...orderAt(n), price: n + 0.5, isPaid: n % 2 === 0 }));

const rows = work({
  ...flat,
  execute: async (order) => ({ total: (await flat.execute(order)).total, rows: ROWS }),
  warmUpCalls: 2_000,
});

const nested = work({
  input: z.object({
    address: z.object({ street: z.string(), city: z.string(), zip: z.string() }),
    orders: z.array(orderSchema()),
  }),
  execute: async ({ address, orders }) => ({ total: address.zip.length + totalOf(orders[9] as never) }),
  sent: (count) => ({
    address: { street: orderAt(count).item, city: 'Bergen', zip: '5003' },
    orders: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map((n) => ({ ...orderAt(count + n) })),
  }),
  expected: (count) => 4 + totalOf(orderAt(count + 9)),
});

const union = work({
  input: z.object({
    payment: z.discriminatedUnion('method', [
      z.object({ method: z.literal('card'), token: z.string(), cents: z.int() }),
      z.object({ method: z.literal('transfer'), iban: z.string(), cents: z.int() }),
    ]),
    note: z.string().nullable(),
  }),
  execute: async ({ payment }) => ({ total: payment.cents }),
  sent(count) {
    const { id: cents, item } = orderAt(count);
    return {
      payment:
        count % 2 === 0
          ? { method: 'card' as const, token: item, cents }
          : { method: 'transfer' as const, iban: item, cents },
      note: count % 3 === 0 ? null : item,
    };
  },
  expected: (count) => orderAt(count).id,
});

const WORK = { flat, rows, nested, union };

/** What AI SDK 7 does with one call, from the parsed arguments to the model's copy of the result. */
export async function callAsSdk(called: Tool, sent: unknown): Promise<unknown> {
  const checked = await asSchema(called.inputSchema).validate?.(sent);
  if (!checked?.success) throw new Error('The arguments were refused.');
  const input = checked.value;
  const toolCallId = 'call-1';
  const messages = [{ role: 'user' as const, content: 'What does it cost?' }];
  const context = undefined;
  if (called.onInputStart) await called.onInputStart({ toolCallId, messages, context });
  if (called.onInputAvailable) await called.onInputAvailable({ input, toolCallId, messages, context });
  if (typeof called.needsApproval === 'function') {
    await called.needsApproval(input, { toolCallId, messages, context });
  }
  const output = await called.execute?.(input, { toolCallId, messages, context });
  const copy = called.toModelOutput
    ? await called.toModelOutput({ toolCallId, input, output })
    : { type: 'json', value: JSON.parse(JSON.stringify(output)) };
  return 'value' in copy && copy.value;
}

function calling(called: Tool, { sent, expected, warmUpCalls }: Work<unknown>): Case {
  return {
    run: (count) => callAsSdk(called, sent(count)),
    read: (copy: { total: number }) => copy.total,
    expected,
    warmUpCalls,
  };
}

const description = 'Works out a price';

export function ours(name: keyof typeof WORK): Case {
  const { input, execute } = WORK[name];
  const mediator = createMediator().handle(defineRequest({ name: 'Price', description, input }), execute);
  return calling(toTools(mediator).Price as Tool, WORK[name]);
}

export function byHand(name: keyof typeof WORK): Case {
  const { input, execute } = WORK[name];
  return calling(tool({ description, inputSchema: input, execute }), WORK[name]);
}
