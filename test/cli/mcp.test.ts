import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { StdioClientTransport as StdioTransport1 } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect, it, vi } from 'vitest';
import { CLIENTS, connectClient, INITIALIZE, textOf, YES } from '../mcp/support.js';
import { APP, IMPORTS, PATIENT, project, ROOT, startNode } from './support.js';

const NOISY = `${IMPORTS}
import pino from 'pino';
const Log = defineCommand({ name: 'Log', description: 'Logs' });
const mediator = createMediator().handle(Log, () => {
  console.log('from console');
  process.stdout.write('from write');
  pino().info('from pino');
});`;
const app = project(
  {
    'app.ts': APP,
    'noisy.ts': `${NOISY} console.log('loading'); setInterval(() => {}, 1000); export default mediator;`,
    'own-server.js': `${NOISY}
      import { serveMcpStdio } from 'tool-mediator/mcp';
      await (await serveMcpStdio(mediator)).closed;
      console.log('{"stdout":"is back"}');`,
  },
  ['@modelcontextprotocol/server', 'pino'],
);

function launch(kind, args, cwd) {
  const Transport = kind.startsWith('1.x') ? StdioTransport1 : StdioClientTransport;
  const transport = new Transport({ command: process.execPath, args, cwd, stderr: 'ignore' });
  return connectClient(kind, transport, { answer: () => YES });
}

it.each(CLIENTS)('serves the %s client over stdio', async (kind) => {
  const { client, call, questions } = await launch(
    kind,
    [app.bin, 'mcp', 'app.ts', '--caller', 'ann', '--name', 'app'],
    app.folder,
  );
  expect(client.getServerVersion().name).toBe('app');
  expect(JSON.parse(textOf(await call('text_echo', { text: 'hi' })))).toEqual({
    text: 'hi',
    origin: 'ai',
    caller: 'ann',
  });
  expect([textOf(await call('Refund', {})), questions.length]).toEqual(['Command executed successfully', 1]);
});

it('serves the sample shop from source', async () => {
  const { call } = await launch(
    CLIENTS[0],
    ['--import', 'tsx', 'src/cli/main.ts', 'mcp', 'examples/shop/mediator.ts'],
    ROOT,
  );
  expect((await call('FindOrder', { id: 1 })).structuredContent).toMatchObject({ id: 1 });
});

it.each([
  ['the command', [app.bin, 'mcp', 'noisy.ts'], []],
  ['serveMcpStdio', ['own-server.js'], [{ stdout: 'is back' }]],
])('%s keeps logs out of the protocol, and ends when the client leaves', async (_name, args, after) => {
  const { child, seen, ended } = startNode(args, { cwd: app.folder });
  const send = (id, method, params) =>
    child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', id, method, params })}\n`);
  send(1, 'initialize', {
    protocolVersion: '2025-06-18',
    capabilities: {},
    clientInfo: { name: 'test', version: '1' },
  });
  send(2, 'tools/call', { name: 'Log' });
  await vi.waitUntil(() => seen.stdout.includes('successfully'), PATIENT);
  child.stdin.end();
  const { code, stdout, stderr } = await ended;
  expect(
    stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([{ id: 1 }, { id: 2 }, ...after]);
  expect(stderr).toMatch(/from console.*from write.*from pino/s);
  expect(code).toBe(0);
});

it('keeps the digits of a large integer, however the input is cut into chunks', async () => {
  const { child, seen, ended } = startNode([app.bin, 'mcp', 'app.ts', '--search'], { cwd: app.folder });
  const line = (message) => `${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`;
  const params = { name: 'callTool', arguments: { name: 'text_echo', arguments: { text: 0 } } };
  const call = line({ id: 7, method: 'tools/call', params }).replace(':0', ':1234567890123456789');
  child.stdin.write(line(INITIALIZE) + call.slice(0, -15));
  await vi.waitUntil(() => seen.stdout.includes('serverInfo'), PATIENT);
  child.stdin.write(call.slice(-15));
  await vi.waitUntil(() => seen.stdout.includes('"id":7'), PATIENT);
  child.stdin.end();
  expect((await ended).stdout).toContain('1234567890123456789');
});
