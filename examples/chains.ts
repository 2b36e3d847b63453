// A sequence, a branch and a fan-out with a fallback, written as ordinary handlers that make nested calls.
//   npx tsx examples/chains.ts
import { setTimeout as sleep } from 'node:timers/promises';
import { createMediator, defineCommand, defineRequest, MediatorError } from 'tool-mediator';
import { logging } from 'tool-mediator/middleware';
import { z } from 'zod';

const parcel = z.object({ country: z.string() });
const quote = z.object({ carrier: z.string(), cents: z.int() });

const ShipParcel = defineRequest({ name: 'ShipParcel', input: parcel, output: quote });
const DeclareCustoms = defineCommand({ name: 'DeclareCustoms', input: parcel });
const BestQuote = defineRequest({ name: 'BestQuote', input: parcel, output: quote });
const AskCarrier = defineRequest({
  name: 'AskCarrier',
  input: parcel.extend({ carrier: z.string() }),
  output: quote,
});
const Book = defineCommand({ name: 'Book', input: quote });

const CARRIERS = ['Swift', 'Budget'];
const RATES: Record<string, number> = {
  'Swift NO': 1200,
  'Budget NO': 900,
  'Post NO': 1500,
  'Post JP': 4000,
};

function print(fields: { correlationId?: string }, message: string): void {
  console.log(`  ${fields.correlationId} ${message}`);
}

const mediator = createMediator()
  .use(logging({ logger: { info: print, warn: print, error: print } }))
  .handle(ShipParcel, async ({ country }, ctx) => {
    // A sequence is a row of awaits, and a branch is an if.
    if (country !== 'NO') await ctx.send(DeclareCustoms, { country });
    const best = await ctx.request(BestQuote, { country });
    await ctx.send(Book, best);
    return best;
  })
  .handle(BestQuote, async ({ country }, ctx) => {
    const ask = (carrier: string) => ctx.request(AskCarrier, { carrier, country });
    const answers = await Promise.allSettled(CARRIERS.map(ask));
    // An abort must not be taken for carriers that had no answer.
    ctx.signal.throwIfAborted();
    const quotes = answers.flatMap((answer) => (answer.status === 'fulfilled' ? [answer.value] : []));
    return quotes.sort((a, b) => a.cents - b.cents)[0] ?? ask('Post');
  })
  .handle(AskCarrier, async ({ carrier, country }, { signal }) => {
    await sleep(20, undefined, { signal });
    const cents = RATES[`${carrier} ${country}`];
    if (!cents) throw new MediatorError('rejected', `${carrier} does not deliver to ${country}.`);
    return { carrier, cents };
  })
  .handle(DeclareCustoms, ({ country }) => console.log(`Declared for ${country}.`))
  .handle(Book, ({ carrier, cents }) => console.log(`Booked ${carrier} for ${cents} cents.`));

console.log('At home, the cheapest carrier wins:');
await mediator.request(ShipParcel, { country: 'NO' });

console.log('\nAbroad, customs come first and the post is the fallback:');
await mediator.request(ShipParcel, { country: 'JP' });

console.log('\nOne abort stops every call:');
const controller = new AbortController();
setTimeout(() => controller.abort(), 5);
await mediator
  .request(ShipParcel, { country: 'NO' }, { signal: controller.signal })
  .catch((error: Error) => console.log(`Stopped by ${error.name}.`));
