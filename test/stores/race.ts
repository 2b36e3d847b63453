import { expect } from 'vitest';
import { askAll, startProcesses } from './processes.js';

/** Has 4 processes on one store each make 250 duplicate calls and 250 limited ones, all at once. */
export async function expectOneEffectAndOneLimit(url: string) {
  const reports = await askAll(await startProcesses(4, 'racer.ts', [url]));

  const effects = reports.flatMap((report) => report.effects);
  const searches = reports.flatMap((report) => report.searches);
  expect(effects).toHaveLength(1);
  expect(reports.flatMap((report) => report.receipts)).toEqual(Array(1_000).fill(effects[0]));
  expect(searches.filter((search) => search === 'ok')).toHaveLength(300);
  expect(searches.filter((search) => search === 'rate_limited')).toHaveLength(700);
}
