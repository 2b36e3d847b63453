// One of the processes in lease-race.ts. It opens the history when told to, so that all do so at once.
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';

const [url, turns] = process.argv.slice(2);
const caller = { id: 'ann' };
const holder = `process ${process.pid}`;
const timeoutMs = 30_000;

async function loadOpener() {
  if (url.startsWith('file:')) {
    const { sqliteHistory } = await import('tool-mediator/sqlite');
    await import('@libsql/client');
    return () => sqliteHistory({ url, timeoutMs });
  }
  const { postgresHistory } = await import('tool-mediator/postgres');
  const { openPool } = await import('../support/postgres.js');
  return () => postgresHistory(openPool(url), { timeoutMs });
}

function report(message) {
  process.send(message);
  return once(process, 'message');
}

const open = await loadOpener();
await report('loaded');
const history = await open();
const lease = (ttlMs) => history.lease(caller, 'chat', holder, ttlMs);

const saved = [];
while (saved.length < Number(turns)) {
  while (!(await lease(600_000))) await setTimeout(2);
  const number = (await history.read(caller, 'chat')).length + 1;
  // A second holder would now read the same number, and one of the two saves would fail.
  await setTimeout(5);
  const turn = { conversation: 'chat', number, revision: 1, at: new Date(), text: holder, data: '{}' };
  saved.push(await history.save(caller, turn));
  await lease(0);
}
await report(saved);

await report(await lease(600_000));
await lease(300);
process.kill(process.pid, 'SIGKILL');
