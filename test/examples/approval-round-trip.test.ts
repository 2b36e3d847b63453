import { expect, test, vi } from 'vitest';

test('runs an approved call once, and neither an edited nor a replayed one', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/approval-round-trip.js');
  expect(log.mock.calls.flat()).toEqual([
    'Asked: 1 call waits for approval. Order 2 is open.',
    expect.stringMatching(/^Edited: approval_required: .*is for another call/),
    'Approved: Command executed successfully. Order 2 is cancelled.',
    expect.stringMatching(/^Replayed: approval_required: .*used already/),
  ]);
});
