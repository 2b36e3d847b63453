import { expect, test, vi } from 'vitest';

test('waits for approval, goes on from the file, and is found by a later conversation', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/conversation.js');
  const lines = log.mock.calls.flat();
  expect(lines.filter((line) => line.startsWith('(')).join('')).toBe(
    '(thinking)(awaiting-approval)(thinking)(calling-tool)(thinking)(responding)(idle)',
  );
  expect(lines).toContain('  CancelOrder {"id":2}: done');
  expect(lines.at(-1)).toMatch(/user: Cancel order 2\..*Command executed successfully/s);
});
