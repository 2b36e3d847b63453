// One copy of the application. main.ts starts two.
import { createMediator, defineRequest, MediatorError } from 'tool-mediator';
import { idempotent, rateLimit } from 'tool-mediator/middleware';
import { redisStore } from 'tool-mediator/redis';
import { z } from 'zod';

const [name, prefix] = process.argv.slice(2);
const say = (text: string): void => console.log(`${name}: ${text}`);

const Refund = defineRequest({
  name: 'Refund',
  input: z.object({ orderId: z.int() }),
  output: z.object({ receipt: z.uuid(), at: z.date() }),
});
const Search = defineRequest({ name: 'Search', output: z.string() });

const store = await redisStore({ url: process.env.REDIS_URL ?? '', prefix });
const mediator = createMediator()
  .handle(
    Refund,
    ({ orderId }) => {
      say(`pays out the refund for order ${orderId}`);
      return { receipt: crypto.randomUUID(), at: new Date() };
    },
    { use: [idempotent({ key: (ctx) => ctx.input.orderId, ttlMs: 60_000, store })] },
  )
  .handle(Search, () => 'search ok', { use: [rateLimit({ limit: 5, windowMs: 60_000, store })] });

const caller = { id: 'customer-1' };
try {
  // Both processes ask. One pays, and both get its receipt.
  const { receipt, at } = await mediator.request(Refund, { orderId: 7 }, { caller });
  say(`has receipt ${receipt} of ${at.toISOString()}`);

  // Eight searches between them, of which five pass.
  for (let count = 0; count < 4; count++) {
    say(await mediator.request(Search, undefined, { caller }).catch((error: Error) => error.message));
  }
} catch (error) {
  if (!(error instanceof MediatorError)) throw error;
  say(error.message);
  process.exitCode = 1;
} finally {
  await store.close();
}
