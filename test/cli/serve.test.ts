import { expect, it, vi } from 'vitest';
import { connectClient, httpTransport, textOf } from '../mcp/support.js';
import { APP, IMPORTS, PATIENT, project } from './support.js';

const app = project(
  {
    'app.ts': APP,
    'guarded.ts': `${IMPORTS}
      export { default } from './app.js';
      export function authenticate({ headers }) {
        if (headers.has('user')) return { id: headers.get('user') };
        throw new MediatorError('unauthenticated', 'Sign in.');
      }`,
    'squatter.ts': `${IMPORTS}
      export default createMediator().handle(defineCommand({ name: 'Own', http: { method: 'POST', path: '/mcp' } }), () => {});`,
  },
  ['@modelcontextprotocol/server', '@hono/node-server'],
);

async function serve(...args) {
  const started = app.start('serve', ...args, '--port', '0');
  const [url] = await vi.waitUntil(() => /http:\/\/[\d.]+:\d+/.exec(started.seen.stdout), PATIENT);
  return { ...started, url };
}

async function mcpCaller(url, kind, headers) {
  const { call } = await connectClient(kind, httpTransport(kind, new URL(`${url}/mcp`), headers));
  return JSON.parse(textOf(await call('text_echo', { text: 'hi' })));
}

it('serves routes, MCP and the OpenAPI document on loopback, until it is stopped', async () => {
  const { url, child, ended } = await serve('app.ts', '--caller', 'ann');
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect(await (await fetch(`${url}/echo/hi`)).json()).toEqual({ text: 'hi', origin: 'http', caller: 'ann' });
  expect(Object.keys((await (await fetch(`${url}/openapi.json`)).json()).paths)).toEqual(['/echo/{text}']);
  expect((await fetch(`${url}/nothing`)).status).toBe(404);
  expect(await mcpCaller(url, '2.x 2026-07-28')).toMatchObject({ origin: 'ai', caller: 'ann' });
  child.kill('SIGTERM');
  expect(await ended).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/GET +\/echo\/\{text\} +text\.echo/),
  });
});

it('refuses pages of other sites at every path, unless they are allowed', async () => {
  const { url, seen } = await serve('app.ts', '--allow-host', 'dev.example', '--json');
  const status = async (path, origin) => (await fetch(url + path, { headers: { origin } })).status;
  for (const path of ['/echo/hi', '/openapi.json', '/mcp'])
    expect(await status(path, 'https://other.example')).toBe(403);
  expect(await status('/echo/hi', 'https://dev.example')).toBe(200);
  expect(JSON.parse(seen.stdout)).toMatchObject({
    url,
    mcp: `${url}/mcp`,
    routes: [{ contract: 'text.echo' }],
  });
});

it("takes callers from the module's authenticate, for both", async () => {
  const { url } = await serve('guarded.ts');
  for (const path of ['/echo/hi', '/mcp']) expect((await fetch(url + path)).status).toBe(401);
  expect(await (await fetch(`${url}/echo/hi`, { headers: { user: 'bob' } })).json()).toMatchObject({
    caller: 'bob',
  });
  expect(await mcpCaller(url, '1.x 2025-11-25', { user: 'bob' })).toMatchObject({ caller: 'bob' });
});

it('says why it cannot start', async () => {
  const { port } = new URL((await serve('app.ts')).url);
  const refusal = (message) => ({ code: 2, stderr: expect.stringContaining(message) });
  expect(await app.run('serve', 'app.ts', '--port', port)).toMatchObject(
    refusal('it is in use. Choose another with --port'),
  );
  expect(await app.run('serve', 'guarded.ts', '--port', '0', '--caller', 'ann')).toMatchObject(
    refusal('would bypass'),
  );
  expect(await app.run('serve', 'squatter.ts', '--port', '0')).toMatchObject(refusal('Own is at /mcp'));
});
