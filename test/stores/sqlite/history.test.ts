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
import { ann, behavesAsHistory, turn } from '../history-conformance.js';
import { expectOneTurnAtATime } from '../lease-race.js';

function newFile() {
  const folder = mkdtempSync(join(tmpdir(), 'history-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return `file:${join(folder, 'history.db')}`;
}

const urls = new WeakMap();

async function openSqlite(url = newFile()) {
  const history = await sqliteHistory({ url });
  onTestFinished(() => history.close());
  urls.set(history, url);
  return history;
}

function connect(url) {
  const client = createClient({ url });
  onTestFinished(() => client.close());
  return client;
}

async function indexed(history) {
  const client = connect(urls.get(history));
  const backlog = `SELECT id FROM tool_mediator_search_v1_entries WHERE NOT is_indexed
    UNION ALL SELECT id FROM tool_mediator_search_v1_removed LIMIT 1`;
  await expect.poll(async () => (await client.execute(backlog)).rows, { timeout: 30_000 }).toEqual([]);
}

behavesAsHistory(() => openSqlite(), indexed);

test('4 processes take one turn at a time, and the lease of a killed one frees itself', () => {
  const url = newFile();
  return expectOneTurnAtATime(url, () => openSqlite(url));
});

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

  test('version 1 is indexed, with what a release that knows no index goes on writing', async () => {
    const url = newFile();
    const released = connect(url);
    await released.executeMultiple(`PRAGMA journal_mode = WAL; ${VERSION_1}`);
    const write = async (sql) => (await released.execute(sql)).rowsAffected;
    const add = `INSERT INTO tool_mediator_history_v1
      VALUES ('[null,"ann"]', '"later"', 1, 1, 1790000000001, 'apple', '"Apple"', '{}') ON CONFLICT DO NOTHING`;
    const history = await openSqlite(url);
    const find = () =>
      Promise.all(
        ['close', 'apple', 'melon'].map(
          async (text) => (await history.search(ann, { text, limit: 9 })).length,
        ),
      );
    async function expectFound(counts) {
      expect(await find()).toEqual(counts);
      await history.save({ id: 'bob' }, turn('a', 1));
      await indexed(history);
      expect(await find()).toEqual(counts);
    }

    await expectFound([1, 0, 0]);
    expect([await write(add), await write(add)]).toEqual([1, 0]);
    await expectFound([1, 1, 0]);
    expect(
      await write(
        `UPDATE tool_mediator_history_v1 SET revision = 2, folded = 'melon' WHERE conversation = '"later"'`,
      ),
    ).toBe(1);
    await released.execute('VACUUM');
    await expectFound([1, 0, 1]);
    await write('DELETE FROM tool_mediator_history_v1 WHERE owner = \'[null,"ann"]\'');
    await expectFound([0, 0, 0]);
    for (const table of ['tool_mediator_search_v1', 'tool_mediator_search_v1_entries'])
      expect((await released.execute(`SELECT rowid FROM ${table}`)).rows).toHaveLength(1);
  });

  test('a later version is refused', async () => {
    const { open } = await openFixture(VERSION_1.replace('"version":1', '"version":2'));
    await expect(open()).rejects.toThrow('stored in format 2');
  });
});
