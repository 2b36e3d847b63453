import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isAi7 } from '../../ai/support.js';
import { startProcesses } from '../../stores/processes.js';
import { lacksPostgres, startPostgres } from '../../support/postgres.js';
import { said } from './support.js';

const CHATS = 200;
const AT_ONCE = 8;

/** Four servers take each chat's requests in turn. One is killed between a refund and its record. */
async function serveChats(urlIn: (folder: string) => string) {
  const folder = mkdtempSync(join(tmpdir(), 'tool-mediator-chats-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const ledger = join(folder, 'ledger');
  const servers = await startProcesses(4, '../chat/endpoint/server.ts', [urlIn(folder), ledger]);
  const ports = await Promise.all(
    servers.map(async (server, index) => {
      server.send(index === 0 ? 20 : 0);
      return (await once(server, 'message'))[0];
    }),
  );

  /** As a load balancer does, it sends a request again to the next server if one fails or is busy. */
  async function request(turn: number, query: string, body?: object): Promise<string> {
    const init = body && {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
    const text = await fetch(`http://127.0.0.1:${ports[turn % 4]}/${query}`, init)
      .then((response) => response.text())
      .catch(() => undefined);
    return text === undefined || text.includes('is in a turn') ? request(turn + 1, query, body) : text;
  }

  async function chat(number: number) {
    const id = `chat-${number}`;
    const asked = await request(number, '', { id, message: said('Refund.', 'm1') });
    const approval = { id: /"approvalId":"(.+?)"/.exec(asked)[1], approved: true };
    await request(number + 1, '', {
      id,
      message: { role: 'assistant', parts: [{ state: 'approval-responded', approval }] },
    });
    await request(number + 2, '', { id, message: said('Thanks.', 'm2') });
    return { id, messages: JSON.parse(await request(number + 3, `?id=${id}`)) };
  }

  const chats = [];
  const numbers = Array(CHATS).keys();
  await Promise.all(
    Array.from({ length: AT_ONCE }, async () => {
      for (const number of numbers) chats.push(await chat(number));
    }),
  );

  const paid = readFileSync(ledger, 'utf8').trim().split('\n');
  expect(servers[0].signalCode).toBe('SIGKILL');
  expect(new Set(paid).size).toBe(paid.length);
  expect(chats).toHaveLength(CHATS);
  const outcomes = chats.map(({ id, messages }) => {
    expect(messages.map((message) => message.id)).toEqual(['m1', 'm1-reply', 'm2', 'm2-reply']);
    const { errorText = 'done' } = messages[1].parts.find(({ type }) => type === 'tool-Refund');
    // What the history says of a refund is true, or says that it does not know.
    if (!errorText.includes('may or may not')) expect(paid.includes(id)).toBe(errorText === 'done');
    return errorText;
  });
  const disturbed = outcomes.filter((outcome) => outcome !== 'done');
  expect(disturbed).toContainEqual(expect.stringContaining('may or may not'));
  expect(disturbed.length).toBeLessThanOrEqual(AT_ONCE);
}

describe.runIf(isAi7)(
  '200 chats on four processes, one killed midway, lose no turn and repeat no effect',
  () => {
    test('on SQLite', { timeout: 300_000 }, () => serveChats((folder) => `file:${join(folder, 'chats.db')}`));

    test.skipIf(lacksPostgres('the chats on PostgreSQL'))('on PostgreSQL', { timeout: 300_000 }, async () => {
      const postgres = await startPostgres();
      onTestFinished(() => postgres.close());
      await serveChats(() => postgres.url);
    });
  },
);
