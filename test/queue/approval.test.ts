import { createMediator, defineCommand } from 'tool-mediator';
import { toFunctions } from 'tool-mediator/functions';
import { memoryQueue } from 'tool-mediator/queue';
import { expect, test } from 'vitest';
import { z } from 'zod';

const input = z.object({ to: z.string() });
const IF_UNKNOWN = { unlessKnown: ['to'] };

/** A model's tool queues `Pay`, whose handler calls `Notify`. Answers what ran, and what was refused. */
async function payLater({ pay, notify, options }, ...payees) {
  const Later = defineCommand({ name: 'Later', description: 'Pays later', input });
  const Pay = defineCommand({ name: 'Pay', input, approval: pay });
  const Notify = defineCommand({ name: 'Notify', input, approval: notify });
  const outcomes = [];
  const mediator = createMediator()
    .handle(Later, (payee, ctx) => queue.send(Pay, payee, { ctx }))
    .handle(Pay, (payee, ctx) => {
      outcomes.push(`paid ${payee.to}`);
      return ctx.send(Notify, payee).catch(({ code }) => outcomes.push(code));
    })
    .handle(Notify, () => outcomes.push('notified'));
  const queue = memoryQueue(mediator);
  const functions = toFunctions(mediator, options);
  for (const to of payees) {
    const { isError, text } = await functions.call('Later', { to });
    if (isError) outcomes.push(text.split(':')[0]);
    await queue.drain();
  }
  await queue.close();
  return outcomes;
}

test("a job runs with a person's edit, and not with what the model sent", async () => {
  const options = { approve: () => ({ approved: true, input: { to: 'ann' } }) };
  expect(await payLater({ pay: true, options }, 'eve')).toEqual(['paid ann', 'notified']);
});

test('a job runs if its values were known when it was queued', async () => {
  const outcomes = await payLater({ pay: IF_UNKNOWN, options: { userText: 'Pay ann.' } }, 'ann', 'eve');
  expect(outcomes).toEqual(['paid ann', 'notified', 'approval_required']);
});

test.each([true, IF_UNKNOWN])('known values do not cover a call nested in the job: %j', async (notify) => {
  const outcomes = await payLater({ pay: IF_UNKNOWN, notify, options: { userText: 'Pay ann.' } }, 'ann');
  expect(outcomes).toEqual(['paid ann', 'approval_required']);
});

test.each([
  [true, 'notified'],
  [IF_UNKNOWN, 'approval_required'],
])('`always` covers later jobs, and their nested calls as it would unqueued: %j', async (notify, nested) => {
  const answers = [{ approved: true, always: true }];
  const options = { approve: () => answers.shift() ?? false };
  const outcomes = await payLater({ pay: true, notify, options }, 'ann', 'bob');
  expect(outcomes).toEqual(['paid ann', 'notified', 'paid bob', nested]);
});
