// One of the servers in processes.test.ts. It writes each refund to a file, and dies just after the one it is told to.
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { serve } from '@hono/node-server';
import { createMediator, defineCommand } from 'tool-mediator';
import { createChatHandler } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';

const [url, ledger] = process.argv.slice(2);
const timeoutMs = 30_000;
let refundsLeft = Number.POSITIVE_INFINITY;

async function openHistory() {
  if (url.startsWith('file:'))
    return (await import('tool-mediator/sqlite')).sqliteHistory({ url, timeoutMs });
  const { openPool } = await import('../../support/postgres.js');
  return (await import('tool-mediator/postgres')).postgresHistory(openPool(url), { timeoutMs });
}

const Refund = defineCommand({ name: 'Refund', description: 'Refunds', approval: true });
const mediator = createMediator().handle(Refund, (_input, { origin }) => {
  appendFileSync(ledger, `${origin.session}\n`);
  if (--refundsLeft === 0) process.kill(process.pid, 'SIGKILL');
});

const model = {
  ...scriptedModel([]),
  doStream(request) {
    const isAsked = request.prompt.at(-1).content[0].text === 'Refund.';
    return scriptedModel([isAsked ? { tool: 'Refund' } : 'Ok.']).doStream(request);
  },
};

process.send('loaded');
const [dieAfter] = await once(process, 'message');
refundsLeft = Number(dieAfter) || refundsLeft;
const history = await openHistory();
const fetch = createChatHandler({
  model,
  mediator,
  history,
  authenticate: () => ({ id: 'ann' }),
  leaseMs: 3_000,
});
serve({ fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) => process.send(port));
