// Bundles worker.ts with the built package and runs it on workerd, Cloudflare's runtime, without Node compatibility.
//   npx tsx test/workerd/main.ts
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { Client as Client2025 } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport as Transport2025 } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { buildSync } from 'esbuild';
import { buildPackage, ROOT } from '../package/build.js';
import { install } from '../package/install.js';
import { check } from '../support/check.js';

const here = fileURLToPath(new URL('.', import.meta.url));
install(here);
const { Miniflare } = await import('miniflare');

const project = mkdtempSync(join(tmpdir(), 'tool-mediator-workerd-'));
process.on('exit', () => rmSync(project, { recursive: true, force: true }));
buildPackage(join(project, 'node_modules/tool-mediator'));
const { outputFiles } = buildSync({
  stdin: { contents: readFileSync(join(here, 'worker.ts'), 'utf8'), loader: 'ts', resolveDir: project },
  nodePaths: [join(ROOT, 'node_modules')],
  conditions: ['workerd', 'worker', 'browser'],
  // As in Wrangler: a Node module may be named, and the Worker fails to start only if the bundle still imports it.
  external: ['node:*'],
  bundle: true,
  format: 'esm',
  write: false,
});

const miniflare = new Miniflare({
  modules: [{ type: 'ESModule', path: 'worker.js', contents: outputFiles[0].text }],
  compatibilityDate: '2026-04-01',
  host: '127.0.0.1',
  // Otherwise Miniflare downloads a sample of `request.cf` from Cloudflare.
  cf: false,
});

try {
  const url = await miniflare.ready;
  const get = (path: string) => fetch(new URL(path, url));
  const getJson = async (path: string) => (await get(path)).json();

  await check('the core runs a request', async () => {
    assert.deepEqual(await getJson('/core'), { id: 1, origin: 'app' });
  });
  await check('/ai repairs arguments, and runs an approved command once', async () => {
    assert.deepEqual(await getJson('/chat'), {
      text: 'Done.',
      found: { id: 2, origin: 'ai' },
      refunded: [2],
    });
  });
  await check('/http answers, validates and streams', async () => {
    assert.deepEqual(await getJson('/orders/3'), { id: 3, origin: 'http' });
    assert.equal((await get('/orders/three')).status, 400);
    assert.match(await (await get('/orders/3/steps')).text(), /"packed".*"sent"/s);
  });

  const info = { name: 'test', version: '1' };
  const clients = {
    '2026-07-28': [
      new Client(info, { versionNegotiation: { mode: { pin: '2026-07-28' } } }),
      StreamableHTTPClientTransport,
    ],
    '2025-11-25': [new Client2025(info), Transport2025],
  } as const;
  for (const [revision, [client, Transport]] of Object.entries(clients)) {
    await check(`/mcp lists and calls tools for a client on ${revision}`, async () => {
      await client.connect(new Transport(new URL('/mcp', url)));
      const { tools } = await client.listTools();
      assert.deepEqual(tools.map(({ name }) => name).sort(), ['FindOrder', 'Refund', 'TrackOrder']);
      const result = await client.callTool({ name: 'FindOrder', arguments: { id: 4 } });
      assert.deepEqual(result.structuredContent, { id: 4, origin: 'ai' });
    });
    await client.close();
  }
} finally {
  await miniflare.dispose();
}
