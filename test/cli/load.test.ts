import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { APP, IMPORTS, project, ROOT, startNode } from './support.js';

const ONE_TOOL = `const mediator = createMediator().handle(defineRequest({ name: 'Ping', description: 'Pings' }), () => 'pong');`;
const app = project({
  'app.ts': APP,
  'app.js': APP,
  'my app #1/promised.mts': `${IMPORTS}${ONE_TOOL} enum Unused { A } export default Promise.resolve(mediator);`,
  'common.cjs': `const { createMediator, defineRequest } = require('tool-mediator'); ${ONE_TOOL} module.exports = mediator;`,
  'aliased/tsconfig.json': '{ "compilerOptions": { "baseUrl": ".", "paths": { "@/*": ["./lib/*"] } } }',
  'aliased/lib/made.ts': `${IMPORTS} export ${ONE_TOOL}`,
  'aliased/main.ts': `export { mediator as default } from '@/made.js';`,
  'held.ts': `${IMPORTS}${ONE_TOOL} setInterval(() => {}, 1000); export default mediator;`,
  'guarded/main.ts': `import 'server-only'; import './db.js'; import 'guarded-sdk'; ${IMPORTS}${ONE_TOOL} export default mediator;`,
  'guarded/db.js': `import 'server-only';`,
  'guarded/node_modules/guarded-sdk/index.js': `require('server-only');`,
  'guarded/node_modules/server-only/index.js': `throw new Error('Not in a server component');`,
  'marked.js': `import 'server-only'; ${IMPORTS}${ONE_TOOL} export default mediator;`,
  'web/package.json': '{"type":"module"}',
  'web/.env': '\uFEFFTM_A=env\r\n# A comment\r\nTM_B="from env"\r\nexport TM_C=env\r\nPATH=lost\r\n',
  'web/.env.local': 'TM_C=local',
  'web/.env.test': 'TM_A=test',
  'web/src/app.ts': `${IMPORTS}
    const { TM_A, TM_B, TM_C, PATH } = process.env;
    const Env = defineRequest({ name: 'Env', description: 'Shows variables' });
    export default createMediator().handle(Env, () => ({ TM_A, TM_B, TM_C, keptPath: PATH !== 'lost' }));`,
  'python/package.json': '{"type":"module"}',
  'python/.env/pyvenv.cfg': '',
  'python/app.ts': `${IMPORTS}${ONE_TOOL} export default mediator;`,
  'named.ts': `${IMPORTS} export ${ONE_TOOL}`,
  'factory.ts': `${IMPORTS} export default () => createMediator();`,
  'throws.ts': `\nthrow new Error('DATABASE_URL is not set');`,
  'broken.ts': 'export default {',
});
const ECHO = ['text_echo', '{"text":"hi","times":"2"}'];

describe('a module shares one copy of the package with the command', () => {
  // Only the copy that ran the call has the key under which its repairs are kept.
  const repaired = ({ stdout }) => JSON.parse(stdout).repaired;

  it.each(['app.ts', 'app.js'])('when built: %s', async (module) => {
    expect(repaired(await app.run('call', module, ...ECHO))).toBe(1);
  });

  it('when the command is another install than the module has', async () => {
    const other = join(app.folder, 'node_modules/global-copy');
    cpSync(join(app.folder, 'node_modules/tool-mediator'), other, { recursive: true });
    const { ended } = startNode([join(other, 'dist/cli/main.js'), 'call', 'app.js', ...ECHO], {
      cwd: app.folder,
    });
    expect(repaired(await ended)).toBe(1);
  });

  const bare = project({ 'app.ts': APP });
  it('when run from source', async () => {
    rmSync(join(bare.folder, 'node_modules/tool-mediator'), { recursive: true });
    const args = ['--import', 'tsx', 'src/cli/main.ts', 'call', join(bare.folder, 'app.ts'), ...ECHO];
    expect(repaired(await startNode(args, { cwd: ROOT }).ended)).toBe(1);
  });
});

it.each([
  'my app #1/promised.mts',
  'common.cjs',
  'aliased/main.ts',
  'held.ts',
  'guarded/main.ts',
  'marked.js',
  'python/app.ts',
])('loads %s, and ends', async (module) => {
  expect(await app.run('call', module, 'Ping')).toMatchObject({ code: 0, stdout: 'pong\n' });
});

describe('environment files', () => {
  const variables = async (...flags) => {
    const { stdout, stderr } = await app.run('call', 'web/src/app.ts', 'Env', ...flags);
    return [JSON.parse(stdout), stderr];
  };

  it("reads those of the module's package, says so, and keeps what is set", async () => {
    expect(await variables()).toEqual([
      { TM_A: 'env', TM_B: 'from env', TM_C: 'local', keptPath: true },
      expect.stringMatching(/^Read environment variables from web.\.env and web.\.env\.local\.\n$/),
    ]);
  });

  it('reads only those that are named, or none', async () => {
    expect(await variables('--env', 'web/.env.test')).toEqual([{ TM_A: 'test', keptPath: true }, '']);
    expect(await variables('--no-env')).toEqual([{ keptPath: true }, '']);
  });

  it('stops if a named file is missing', async () => {
    expect(await app.run('list', 'app.ts', '--env', '.env.prod')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Cannot read .env.prod: there is no such file'),
    });
  });
});

it("keeps the digits of a large number in a call's arguments", async () => {
  const { stdout } = await app.run('call', 'app.ts', 'text_echo', '{"text":1234567890123456789}');
  expect(JSON.parse(stdout).text).toBe('1234567890123456789');
});

it.each([
  ['missing.ts', /There is no file missing\.ts/],
  ['named.ts', /not a mediator\. Add: export default mediator/],
  ['factory.ts', /It is a function: export what it returns/],
  ['throws.ts', /throws\.ts failed to load: DATABASE_URL is not set\n.*throws\.ts:2/],
  ['broken.ts', /broken\.ts failed to load: .*broken\.ts:1/s],
])('explains why it cannot use %s', async (module, message) => {
  expect(await app.run('list', module)).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

it.each([
  ['mcp', '@modelcontextprotocol/server'],
  ['serve', '@hono/node-server'],
  ['serve', '@modelcontextprotocol/server'],
])('names the package that %s needs', async (command, peer) => {
  expect(await app.run(command, 'app.ts')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`npm install ${peer}`),
  });
});

it('prints help with exit code 0, and a mistake as JSON on request', async () => {
  expect(await app.run('--help')).toMatchObject({ code: 0, stdout: expect.stringContaining('Exit codes') });
  expect(await app.json('list')).toEqual({
    code: 2,
    ok: false,
    error: { code: 'unusable', message: expect.stringContaining('MODULE is missing') },
  });
});
