import { once } from 'node:events';
import { expect } from 'vitest';
import { ann } from './history-conformance.js';
import { askAll, startProcesses } from './processes.js';

const TURNS_EACH = 15;

/**
 * Has 4 processes set up an empty database at once and take turns in one conversation. One of them is then
 * killed while it holds the lease. `open` gives this process's history on the same database.
 */
export async function expectOneTurnAtATime(url: string, open) {
  const holders = await startProcesses(4, 'lease-holder.ts', [url, String(TURNS_EACH)]);
  expect((await askAll(holders)).flat()).toEqual(Array(4 * TURNS_EACH).fill(true));

  const history = await open();
  expect(await history.search(ann, { text: 'process', limit: 99 })).toHaveLength(4 * TURNS_EACH);
  const lease = () => history.lease(ann, 'chat', 'survivor', 600_000);
  const [doomed] = holders;
  expect([...(await askAll([doomed])), await lease()]).toEqual([true, false]);
  doomed.send('go');
  expect(await once(doomed, 'exit')).toEqual([null, 'SIGKILL']);
  await expect.poll(lease, { timeout: 30_000 }).toBe(true);
}
