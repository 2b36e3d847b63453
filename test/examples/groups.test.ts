import { expect, it, vi } from 'vitest';

it('changes the tools between steps, and refuses a call to one just disabled', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/groups.js');
  expect(log.mock.calls.map((words) => words.join(' '))).toEqual([
    'Step 1: AddSale, OpenReport',
    'Step 2: AddSale, Total, OpenReport',
    'Step 3: AddSale, Total, OpenReport',
    'Step 4: Total, OpenReport',
    expect.stringMatching(/^AddSale: unavailable/),
  ]);
});
