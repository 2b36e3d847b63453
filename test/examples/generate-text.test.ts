import { expect, test, vi } from 'vitest';

test('answers from a flagged tool call', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/generate-text.js');
  expect(log.mock.calls.flat()).toEqual(['The model called FindOrder: ok', 'Order 1 is shipped.']);
});
