import { expect, it, vi } from 'vitest';

it('describes the screens, refuses a bad parameter and opens an encoded URL', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/routes.js');
  expect(log.mock.calls.map((words) => words.join(' '))).toEqual([
    expect.stringContaining('- product (/products/:name): To see one product'),
    'The router opens /products/A4%2FA5%20pad?tab=reviews',
    expect.stringContaining('params.tab: expected one of "details", "reviews"'),
  ]);
});
