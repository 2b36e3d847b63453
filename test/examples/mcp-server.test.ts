import { expect, it, vi } from 'vitest';

it('serves the shop to the official client, which asks before an order is cancelled', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/mcp-server.js');
  expect(log.mock.calls).toEqual([
    ['Tools:', expect.stringContaining('CancelOrder')],
    ['Audit: ListOrders for ann: ok'],
    ['The user is asked:', 'Allow CancelOrder?'],
    ['Audit: CancelOrder for ann: ok'],
    ['The model is told:', 'Command executed successfully'],
  ]);
});
