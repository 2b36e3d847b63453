import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { createMCPClient } from '@ai-sdk/mcp';
import { Experimental_StdioMCPTransport } from '@ai-sdk/mcp/mcp-stdio';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { generateText, stepCountIs, tool } from 'ai';
import { createMediator } from 'tool-mediator';
import { adoptTools, toTools } from 'tool-mediator/ai';
import { toFunctions } from 'tool-mediator/functions';
import { scriptedModel } from 'tool-mediator/testing';
import * as v from 'valibot';
import { serverTools } from './recipes/tools-from-an-mcp-server.ts';

async function connect(context, server, ...args) {
  const script = `node_modules/@modelcontextprotocol/${server}/dist/index.js`;
  const transport = new Experimental_StdioMCPTransport({
    command: process.execPath,
    args: [script, ...args],
    stderr: 'ignore',
  });
  const client = await createMCPClient({ transport });
  context.after(() => client.close());
  return client;
}

async function play(tools, ...calls) {
  const model = scriptedModel([...calls, 'Done.']);
  const { content } = await generateText({ model, tools, prompt: 'Go.', stopWhen: stepCountIs(10) });
  return { told: model.results, isAsking: content.some(({ type }) => type === 'tool-approval-request') };
}

test('the filesystem server', async (context) => {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tool-mediator-files-')));
  const client = await connect(context, 'server-filesystem', folder);
  context.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'notes.txt'), 'one\ntwo\n');
  const mediator = createMediator();
  const refresh = serverTools(mediator, client);
  await refresh();
  const tools = toTools(mediator, { session: 'chat' });

  await context.test('its tools keep their names, also when they are adopted twice at once', async () => {
    await Promise.all([refresh(), refresh()]);
    assert.deepEqual(Object.keys(tools), Object.keys(await client.tools()));
  });

  await context.test('a repaired call runs, and isError is a failure', async () => {
    const read = (name, more) => ({ tool: 'read_text_file', input: { path: join(folder, name), ...more } });
    const { told } = await play(tools, read('notes.txt', { head: '1' }), read('absent.txt'));
    assert.deepEqual(told[0].value, [{ type: 'text', text: 'one' }]);
    assert.equal(told[1].type, 'error-text');
    assert.match(told[1].value, /^rejected: ENOENT/);
  });

  await context.test(
    'a write waits for a yes, and so does a tool that only hints at being read-only',
    async () => {
      const path = join(folder, 'new.txt');
      const write = { tool: 'write_file', input: { path, content: 'new' } };
      assert.equal((await play(tools, write)).isAsking, true);
      assert.equal(existsSync(path), false);
      await play(toTools(mediator, { approve: () => true }), write);
      assert.equal(readFileSync(path, 'utf8'), 'new');
      assert.equal(tools.get_file_info.metadata.annotations.readOnlyHint, true);
      assert.equal((await play(tools, { tool: 'get_file_info', input: { path } })).isAsking, true);
    },
  );
});

test('the everything server', async (context) => {
  const original = await (await connect(context, 'server-everything', 'stdio')).tools();
  const mediator = createMediator();
  await adoptTools(mediator, original);
  assert.deepEqual(Object.keys(toTools(mediator)), Object.keys(original));

  await context.test('the model reads what it read before adoption', async () => {
    const calls = [
      { tool: 'get-sum', input: { a: 2, b: 3 } },
      { tool: 'get-tiny-image' },
      { tool: 'get-structured-content', input: { location: 'Chicago' } },
    ];
    const { told } = await play(toTools(mediator), ...calls);
    assert.deepEqual(
      told.map(({ type }) => type),
      ['content', 'content', 'content'],
    );
    assert.deepEqual(told, (await play(original, ...calls)).told);
  });

  await context.test('its tools work as functions, with images and abort', async () => {
    const functions = toFunctions(mediator);
    assert.match((await functions.call('get_sum', "{a: '2', b: 3}")).text, /is 5/);
    assert.equal((await functions.call('get-tiny-image', {})).files[0].mediaType, 'image/png');
    const signal = AbortSignal.timeout(100);
    const long = functions.call('trigger-long-running-operation', { duration: 30, steps: 1 }, { signal });
    await assert.rejects(long, (error) => error === signal.reason);
  });
});

test('a Valibot tool keeps its rules and its transform', async () => {
  const euros = v.pipe(
    v.number(),
    v.maxValue(50, 'At most 50'),
    v.transform((n) => n * 100),
  );
  const mediator = createMediator();
  await adoptTools(mediator, {
    pay: tool({ inputSchema: toStandardJsonSchema(v.object({ euros })), execute: (input) => input }),
  });
  const functions = toFunctions(mediator);
  assert.deepEqual((await functions.call('pay', { euros: '2' })).output, { euros: 200 });
  assert.match((await functions.call('pay', { euros: 51 })).text, /euros: At most 50/);
});
