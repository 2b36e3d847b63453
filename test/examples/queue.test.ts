import { expect, it, vi } from 'vitest';

it("runs the approved refund as the model's, and neither the declined one nor the cancelled survey", async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/queue.js');
  // Sorted, since the job runs beside the conversation.
  expect(log.mock.calls.flat().sort()).toEqual([
    expect.stringMatching(/^About order 8 the model read: .*A person declined Refund/),
    "Cancelled tomorrow's survey: true",
    'Queued the refund of order 7.',
    'Refunded 50 euros of order 7 for ann, origin ai.',
  ]);
});
