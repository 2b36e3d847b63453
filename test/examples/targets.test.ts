import { expect, it, vi } from 'vitest';

it('sorts the chosen grid, refuses a closed one and needs no choice for the last', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/targets.js');
  expect(log.mock.calls.map((words) => words.join(' '))).toEqual([
    'Orders sorted by total',
    expect.stringContaining('grid: expected one of "customers" (the customers grid)'),
    'Customers sorted by name',
  ]);
});
