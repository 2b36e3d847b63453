import { expect, it, vi } from 'vitest';

const log = vi.spyOn(console, 'log').mockImplementation(() => {});
await import('../../examples/chains.js');

const [home, abroad, aborted] = log.mock.calls
  .join('\n')
  .split('\n\n')
  .map((text) => {
    const records = [...text.matchAll(/^ {2}(\S+) (.+)$/gm)];
    return { text, ids: new Set(records.map(([, id]) => id)), calls: records.map(([, , call]) => call) };
  });

it('books the cheapest quote, without customs', () => {
  expect(home.calls).toEqual(['AskCarrier ok', 'AskCarrier ok', 'BestQuote ok', 'Book ok', 'ShipParcel ok']);
  expect(home.text).toContain('Booked Budget for 900 cents.');
});

it('branches to customs, and falls back when every carrier refuses', () => {
  expect(abroad.calls.slice(0, 4)).toEqual([
    'DeclareCustoms ok',
    'AskCarrier rejected',
    'AskCarrier rejected',
    'AskCarrier ok',
  ]);
  expect(abroad.text).toContain('Booked Post for 4000 cents.');
});

it('stops every call with one abort, and neither falls back nor books', () => {
  expect(aborted.calls).toEqual([
    'AskCarrier aborted',
    'AskCarrier aborted',
    'BestQuote aborted',
    'ShipParcel aborted',
  ]);
});

it('logs each chain under one correlation id of its own', () => {
  const chains = [home, abroad, aborted];
  expect(chains.map(({ ids }) => ids.size)).toEqual([1, 1, 1]);
  expect(new Set(chains.flatMap(({ ids }) => [...ids])).size).toBe(3);
});
