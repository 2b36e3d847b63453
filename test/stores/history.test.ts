import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from '@libsql/client';
import { createMediator, defineCommand } from 'tool-mediator';
import { createConversation, memoryHistory } from 'tool-mediator/ai';
import { sqliteHistory } from 'tool-mediator/sqlite';
import { scriptedModel } from 'tool-mediator/testing';
import { describe, expect, onTestFinished, test } from 'vitest';

const ann = { id: 'ann' };
const turn = (conversation, number, more = {}) => ({
  conversation,
  number,
  revision: 1,
  at: new Date(number * 1000),
  text: `turn ${number}`,
  data: '{}',
  ...more,
});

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

describe.each([
  ['memory', async () => memoryHistory()],
  ['SQLite', () => openSqlite()],
])('a history in %s', (_name, open) => {
  test('reads back the latest turns in order, whatever their text', async () => {
    const history = await open();
    const id = "it's\0\ud800";
    const turns = [1, 2, 3].map((number) => turn(id, number, { text: 'a\0b 😀' }));
    for (const each of turns) expect(await history.save(ann, each)).toBe(true);
    expect(await history.read(ann, id)).toEqual(turns);
    expect(await history.read(ann, id, 2)).toEqual(turns.slice(1));
    expect(await history.read(ann, "it's")).toEqual([]);
  });

  test('takes each revision of a turn once, and in order', async () => {
    const history = await open();
    const save = (revision) => history.save(ann, turn('a', 1, { revision }));
    expect(await Promise.all([2, 1, 1, 3, 2, 2].map(save))).toEqual([false, true, false, false, true, false]);
    expect(await history.read(ann, 'a')).toMatchObject([{ revision: 2 }]);
  });

  test('keeps callers and tenants apart', async () => {
    const history = await open();
    await history.save(ann, turn('a', 1));
    for (const other of [undefined, { id: 'bob' }, { id: 'ann', tenant: 'x' }, { id: 'ann', tenant: '' }]) {
      await history.delete(other, 'a');
      const found = [history.read(other, 'a'), history.search(other, { limit: 5 }), history.list(other)];
      expect(await Promise.all(found)).toEqual([[], [], []]);
    }
    expect(await history.read({ ...ann, roles: ['admin'] }, 'a')).toHaveLength(1);
  });

  test('searches by words and time, newest first', async () => {
    const history = await open();
    const texts = ['Un CAFÉ crème', 'cafe\0au lait, 100%', '東京の天気', ''];
    for (const [index, text] of texts.entries())
      await history.save(ann, turn(`c${index}`, index + 1, { text }));
    const find = async (query) =>
      (await history.search(ann, { limit: 9, ...query })).map(({ number }) => number);
    expect(await find({})).toEqual([3, 2, 1]);
    expect(await find({ text: 'Café' })).toEqual([2, 1]);
    expect(await find({ text: ' creme  cafe ' })).toEqual([1]);
    expect(await find({ text: 'lait' })).toEqual([2]);
    expect(await find({ text: '天気' })).toEqual([3]);
    expect(await find({ text: '%' })).toEqual([2]);
    expect(await find({ text: "' OR 1=1 --" })).toEqual([]);
    expect(await find({ since: new Date(2000), before: new Date(3000) })).toEqual([2]);
    expect(await find({ limit: 1 })).toEqual([3]);
  });

  test('lists and deletes conversations', async () => {
    const history = await open();
    for (const each of [turn('a', 1), turn('b', 2), turn('a', 3)]) await history.save(ann, each);
    expect(await history.list(ann)).toEqual([
      { id: 'a', at: new Date(3000) },
      { id: 'b', at: new Date(2000) },
    ]);
    await history.delete(ann, 'a');
    expect(await history.save(ann, turn('a', 3, { revision: 2 }))).toBe(false);
    expect(await history.list(ann)).toMatchObject([{ id: 'b' }]);
  });
});

test('a memory history forgets old conversations, then old turns, but never the latest', async () => {
  const history = memoryHistory({ maxChars: 1000 });
  const save = (id, number, size) => history.save(ann, turn(id, number, { data: 'x'.repeat(size) }));
  await save('old', 1, 400);
  for (const number of [1, 2, 3]) await save('new', number, 400);
  expect(await history.read(ann, 'old')).toEqual([]);
  expect(await history.read(ann, 'new')).toMatchObject([{ number: 2 }, { number: 3 }]);
  await save('new', 4, 5000);
  expect(await history.read(ann, 'new')).toMatchObject([{ number: 4 }]);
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
