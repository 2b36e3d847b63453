// Runs the tests that touch a peer dependency against the oldest version that package.json allows.
//   npx tsx test/oldest-peers/main.ts [arguments for vitest]
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ROOT } from '../package/build.js';
import { install } from '../package/install.js';

/** Each is the start of a path under test/. */
const TESTS = [
  'ai/',
  'chat/',
  'ui/',
  'voice/',
  'testing/',
  'mcp/',
  'stores/redis/',
  'stores/sqlite/',
  'queue/bull',
  'queue/conformance',
  'cli/serve',
  'middleware/otel',
];
const LEFT_OUT = ['node_modules', '.git', '.next', 'dist'];

const here = fileURLToPath(new URL('.', import.meta.url));
const manifestIn = (folder: string) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
install(here);

// A copy of the repository with other packages in node_modules. Aliases would not reach the tests' child processes.
const copy = realpathSync(mkdtempSync(join(tmpdir(), 'tool-mediator-oldest-')));
process.on('exit', () => rmSync(copy, { recursive: true, force: true }));
cpSync(ROOT, copy, { recursive: true, filter: (path) => !LEFT_OUT.includes(basename(path)) });

const oldest = manifestIn(here).dependencies;
const { dependencies, devDependencies } = manifestIn(ROOT);
for (const name of Object.keys({ ...dependencies, ...devDependencies })) {
  const link = join(copy, 'node_modules', name);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(join(name in oldest ? here : ROOT, 'node_modules', name), link, 'junction');
}

const given = process.argv.slice(2);
const selection = given.length > 0 ? given : ['--reporter=dot', ...TESTS.map((path) => `test/${path}`)];
const vitest = ['node_modules/vitest/vitest.mjs', 'run', ...selection];
process.exitCode = spawnSync(process.execPath, vitest, { cwd: copy, stdio: 'inherit' }).status ?? 1;
