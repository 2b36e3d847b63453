// Runs the official conformance scenarios against createMcpHandler on a loopback port.
//   npx tsx test/mcp/conformance/main.ts
// The suite needs Node 24, so it and that Node are installed in this folder on first use.
import { execFile, execSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { serve } from '@hono/node-server';
import { createMcpHandler } from 'tool-mediator/mcp';
import { mediator } from './server.js';

/** docs/mcp.md says why the others do not apply. */
const SCENARIOS = [
  'server-initialize',
  'ping',
  'tools-list',
  'tools-call-simple-text',
  'tools-call-image',
  'tools-call-audio',
  'tools-call-embedded-resource',
  'tools-call-mixed-content',
  'tools-call-error',
  'tools-call-with-progress',
  'tools-call-elicitation',
  'server-sse-multiple-streams',
  'dns-rebinding-protection',
];

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const node24 = here('node_modules/node/bin/node');
const suite = here('node_modules/@modelcontextprotocol/conformance/dist/index.js');
if (!existsSync(suite))
  execSync('npm ci --include=dev --loglevel=error', { cwd: here('.'), stdio: 'inherit' });

const handler = await createMcpHandler(mediator);
const server = serve({ fetch: handler, hostname: '127.0.0.1', port: 0 });
await once(server, 'listening');
const url = `http://127.0.0.1:${server.address().port}/mcp`;

for (const scenario of SCENARIOS) {
  const { stdout, message } = await promisify(execFile)(
    node24,
    [suite, 'server', '--url', url, '--scenario', scenario],
    {
      cwd: here('.'),
      timeout: 120_000,
    },
  ).catch((error) => error);
  const checks = message ? undefined : /Passed: ([1-9]\d*)\/\1\b/.exec(stdout)?.[1];
  console.log(
    checks
      ? `pass  ${scenario} (${checks} of ${checks} checks)`
      : `FAIL  ${scenario}\n${stdout}${message ?? ''}`,
  );
  if (!checks) process.exitCode = 1;
}

await handler.close();
server.close();
server.closeAllConnections();
