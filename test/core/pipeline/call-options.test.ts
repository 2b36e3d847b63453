import { createMediator, defineCommand, defineKey } from 'tool-mediator';
import { memoryQueue } from 'tool-mediator/queue';
import { expect, it, vi } from 'vitest';
import { Count, collect, Outer, upTo } from '../support.js';

const Refund = defineCommand({ name: 'Refund', approval: true });

it.each(['ai', { type: 'ai' }])('refuses the origin %j, which would skip approval', async (origin) => {
  const refund = vi.fn();
  const mediator = createMediator().handle(Refund, refund).handle(Count, upTo);
  const queue = memoryQueue(mediator);
  const message = '"origin" must be an object with a kind';

  await expect(mediator.send(Refund, undefined, { origin })).rejects.toThrow(message);
  await expect(queue.send(Refund, undefined, { origin })).rejects.toThrow(message);
  await expect(collect(mediator.stream(Count, 1, { origin }))).rejects.toThrow(message);
  await queue.close();
  expect(refund).not.toHaveBeenCalled();
});

it('takes null for an option, and any iterable for values', async () => {
  const locale = defineKey('locale');
  const mediator = createMediator().handle(Outer, (_, ctx) => ctx.get(locale) ?? ctx.origin.kind);
  expect(await mediator.request(Outer, undefined, { origin: null, signal: null, values: null })).toBe('app');
  expect(await mediator.request(Outer, undefined, { values: new Map([locale.of('nb')]) })).toBe('nb');
});
