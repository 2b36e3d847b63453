import { expect, it, vi } from 'vitest';

it('loads the tools that a search finds, beside the pinned one', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/search.js');
  expect(log.mock.calls.map((words) => words.join(' '))).toEqual([
    'Before the search: GetOrder, searchTools',
    'After it: GetOrder, GetInvoice, ArchiveInvoice, searchTools',
    'The model is told: ArchiveInvoice ran on 7',
    'Code finds: PrintCoupon',
  ]);
});
