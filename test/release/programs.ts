import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../package/build.js';
import { check } from '../support/check.js';
import { createProject, type Package, type Release } from './packages.js';
import { node } from './run.js';

const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const VITEST = join(ROOT, 'node_modules/vitest/vitest.mjs');
const APP = 'test/package/app.ts';

/** Checks that the programs which a release came with compile and run, unchanged, on today's package. */
export async function checkPrograms(
  release: Release,
  today: Package,
  { all }: { all: boolean },
): Promise<void> {
  const project = createProject(today);
  for (const folder of ['contracts', 'examples', 'test']) {
    cpSync(join(release.source, folder), join(project, folder), { recursive: true });
  }
  const { compilerOptions } = JSON.parse(readFileSync(join(release.source, 'tsconfig.json'), 'utf8'));

  function typeCheck(include: string[], more = {}): Promise<string> {
    // The release's `paths` lead to its source. Without them the name resolves to the installed package.
    const config = { compilerOptions: { ...compilerOptions, paths: undefined, ...more }, include };
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify(config));
    return node(project, TSC);
  }

  function runTests(include: string[]): Promise<string> {
    const test = { include, testTimeout: 60_000, hookTimeout: 60_000, maxWorkers: 1, env: { AI_MAJOR: '7' } };
    writeFileSync(join(project, 'vitest.config.js'), `export default ${JSON.stringify({ test })};`);
    return node(project, VITEST, 'run', '--reporter=dot', '--silent');
  }

  // With `declaration`, an inferred type that a user can no longer name is an error too.
  await check('the released examples, contracts and app type-check', () =>
    typeCheck(['contracts', 'examples', APP], { declaration: true }),
  );
  await check('the released app runs', () => node(project, '--import', 'tsx', APP));
  await check('the released examples give the results they gave', () =>
    runTests(['test/examples/*.test.ts']),
  );
  if (!all) return;

  const typeTests = publicTests(project, '.test-d.ts');
  await check(`${typeTests.length} released files of type tests pass`, () => typeCheck(typeTests));
  const tests = publicTests(project, '.test.ts');
  await check(`${tests.length} more released files of tests pass`, () => runTests(tests));
}

/** The tests of the library that need nothing but its entry points. Those outside a folder test the repository. */
function publicTests(project: string, suffix: string): string[] {
  return readdirSync(join(project, 'test'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(suffix) && !['.', 'examples', 'package'].includes(dirname(file)))
    .map((file) => join('test', file))
    .filter((file) => !needsSource(join(project, file)));
}

function needsSource(test: string): boolean {
  const files = new Set([test]);
  for (const file of files) {
    const text = readFileSync(file, 'utf8');
    if (/\bsrc\//.test(text)) return true;
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      const imported = join(dirname(file), fileName.replace(/\.js$/, '.ts'));
      if (fileName.startsWith('.') && existsSync(imported)) files.add(imported);
    }
  }
  return false;
}
