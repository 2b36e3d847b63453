import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { createClient } from '@libsql/client';
import { createMediator, defineCommand } from 'tool-mediator';
import { createConversation } from 'tool-mediator/ai';
import { sqliteHistory } from 'tool-mediator/sqlite';
import { scriptedModel } from 'tool-mediator/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ann, behavesAsHistory } from '../history-conformance.js';

function newFile() {
  const folder = mkdtempSync(join(tmpdir(), 'history-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return `file:${join(folder, 'history.db')}`;
}

async function openSqlite(url = newFile()) {
  const history = await sqliteHistory({ url });
  onTestFinished(() => history.close());
  return history;
}

function connect(url) {
  const client = createClient({ url });
  onTestFinished(() => client.close());
  return client;
}

behavesAsHistory(() => openSqlite());

test('connections share leases, and none that is expired, released or deleted stays in the file', async () => {
  const url = newFile();
  const [one, two] = [await openSqlite(url), await openSqlite(url)];
  for (const id of ['held', 'released', 'deleted']) await one.lease(ann, id, 'one', 600_000);
  await one.lease(ann, 'expired', 'one', 1);
  await setTimeout(20);
  expect(await two.lease(ann, 'held', 'two', 600_000)).toBe(false);
  await one.lease(ann, 'released', 'one', 0);
  await two.delete(ann, 'deleted');
  const { rows } = await connect(url).execute('SELECT conversation FROM tool_mediator_leases_v1');
  expect(rows).toEqual([{ conversation: '"held"' }]);
});

describe('the SQLite format', () => {
  const VERSION_1 = `
    CREATE TABLE tool_mediator_history_v1 (
      owner TEXT NOT NULL, conversation TEXT NOT NULL, number INTEGER NOT NULL, revision INTEGER NOT NULL,
      at INTEGER NOT NULL, folded TEXT NOT NULL, text TEXT NOT NULL, data TEXT NOT NULL,
      PRIMARY KEY (owner, conversation, number)
    );
    INSERT INTO tool_mediator_history_v1 VALUES ('[null,"ann"]', '"chat"', 1, 2, 1790000000000,
      'user: close it', '"user: Close it"',
      '{"version":1,"messages":[{"role":"user","content":"Close it"},{"role":"assistant","content":[
        {"type":"tool-call","toolCallId":"c1","toolName":"Close","input":{}},
        {"type":"tool-approval-request","approvalId":"fixture-1","toolCallId":"c1"}]}]}');`;

  async function openFixture(sql) {
    const url = newFile();
    const client = createClient({ url });
    await client.executeMultiple(sql);
    client.close();
    const closed = [];
    const Close = defineCommand({ name: 'Close', description: 'Closes', approval: true });
    const mediator = createMediator().handle(Close, (_, { caller }) => closed.push(caller.id));
    const model = scriptedModel(['Closed.']);
    const open = async () =>
      createConversation({ model, mediator, history: await openSqlite(url), id: 'chat', caller: ann });
    return { open, closed };
  }

  test('version 1 opens, and its approval can be answered', async () => {
    const { open, closed } = await openFixture(VERSION_1);
    expect(await (await open()).answer({ 'fixture-1': true })).toBe('Closed.');
    expect(closed).toEqual(['ann']);
    const reopened = await open();
    expect([reopened.status, (await reopened.messages()).length]).toEqual(['idle', 4]);
  });

  test('a later version is refused', async () => {
    const { open } = await openFixture(VERSION_1.replace('"version":1', '"version":2'));
    await expect(open()).rejects.toThrow('stored in format 2');
  });
});
