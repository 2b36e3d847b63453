// A model schedules a refund. A person approves it now, and it runs later, still flagged as the model's.
//   npx tsx examples/queue.ts
import { generateText, stepCountIs } from 'ai';
import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { memoryQueue } from 'tool-mediator/queue';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';

const refund = z.object({ orderId: z.int(), euros: z.number().positive() });
const Refund = defineCommand({ name: 'Refund', input: refund, approval: ({ euros }) => euros > 20 });
const SendSurvey = defineCommand({ name: 'SendSurvey', input: z.object({ orderId: z.int() }) });
const ScheduleRefund = defineRequest({
  name: 'ScheduleRefund',
  description: 'Has an order refunded in the background',
  input: refund,
  output: z.object({ jobId: z.string() }),
});

const mediator = createMediator();
// For several machines: await bullQueue(mediator, { url: 'redis://…' })
const queue = memoryQueue(mediator);

mediator
  .handle(ScheduleRefund, async (input, ctx) => {
    // With `ctx`, the job keeps this call's origin and caller, and the approval is asked for here.
    const jobId = await queue.send(Refund, input, { ctx });
    console.log(`Queued the refund of order ${input.orderId}.`);
    return { jobId };
  })
  .handle(Refund, ({ orderId, euros }, { origin, caller }) => {
    console.log(`Refunded ${euros} euros of order ${orderId} for ${caller?.id}, origin ${origin.kind}.`);
  })
  .handle(SendSurvey, ({ orderId }) => console.log(`Sent the survey for order ${orderId}.`));

// The script stands in for a model, and `approve` for a person who refunds up to 100 euros.
const model = scriptedModel([
  { tool: 'ScheduleRefund', input: { orderId: 7, euros: 50 } },
  { tool: 'ScheduleRefund', input: { orderId: 8, euros: 5_000 } },
  'Done.',
]);
const tools = toTools(mediator, {
  caller: { id: 'ann' },
  approve: ({ input }) => refund.parse(input).euros <= 100,
});
await generateText({ model, tools, stopWhen: stepCountIs(5), prompt: 'Refund orders 7 and 8.' });
console.log(`About order 8 the model read: ${model.results.at(-1)?.value}`);

// Application code can queue too, and can change its mind.
const survey = await queue.send(SendSurvey, { orderId: 7 }, { delayMs: 86_400_000 });
console.log(`Cancelled tomorrow's survey: ${await queue.cancel(survey)}`);

// Runs what is due, then stops.
await queue.close();
