import assert from 'node:assert/strict';
import { generateText } from 'ai';
import { createMediator, defineCommand } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { bullQueue } from 'tool-mediator/queue';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';
import { caller, closing, type Handover, RICH } from './handover.js';

const Pay = defineCommand({ name: 'Pay', input: z.unknown(), approval: true });
const PayLater = defineCommand({ name: 'PayLater', description: 'Queues a payment', approval: true });

export const queuedJobs: Handover<string> = {
  name: 'queued jobs run with their input, caller, origin and approval',
  async write({ redisUrl }) {
    const mediator = createMediator().handle(Pay, () => assert.fail('Only the reader runs jobs.'));
    return closing(await bullQueue(mediator, { url: redisUrl, worker: false }), async (queue) => {
      mediator.handle(PayLater, (_input, ctx) => queue.send(Pay, RICH, { ctx }));
      await generateText({
        model: scriptedModel([{ tool: 'PayLater', id: 'call-1' }]),
        tools: toTools(mediator, { caller, approve: () => true }),
        prompt: 'Pay later.',
      });
      return queue.send(Pay, 'not yet due', { delayMs: 3_600_000 });
    });
  },
  async read({ redisUrl }, delayedId) {
    const seen: unknown[] = [];
    const onError = (error: unknown) => seen.push(error);
    const mediator = createMediator()
      .onError(onError)
      .handle(Pay, (input, { caller, origin }) => {
        // Field by field, since an origin may gain more.
        const { kind, via, toolName, toolCallId } = Object(origin);
        seen.push({ input, caller, origin: [kind, via, toolName, toolCallId] });
      });
    await closing(await bullQueue(mediator, { url: redisUrl, onError }), async (queue) => {
      await queue.drain();
      assert.deepEqual(seen, [{ input: RICH, caller, origin: ['ai', 'ai-sdk', 'PayLater', 'call-1'] }]);
      assert.equal(await queue.cancel(delayedId), true);
    });
  },
};
