import { expect, it, vi } from 'vitest';

it('offers the chosen methods to a model and to code, and no others', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/services.js');
  expect(log.mock.calls).toEqual([
    ['Tools:', 'count, restock'],
    ['The model is told:', 'Command executed successfully'],
    ['Code gets:', { left: 50 }],
  ]);
});
