import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const src = fileURLToPath(new URL('../../src', import.meta.url));
const manifest = JSON.parse(readFileSync(join(src, '../package.json'), 'utf8'));

/** The table of docs/architecture.md. `testing` and `cli` may import anything. */
const ADAPTER = ['core', 'stores', 'schema', 'tools'];
const MAY_IMPORT = {
  core: [],
  stores: ['core'],
  middleware: ['core', 'stores'],
  schema: ['core'],
  tools: ['core', 'stores', 'schema'],
  ui: ADAPTER,
  ai: ADAPTER,
  chat: [...ADAPTER, 'ai'],
  mcp: ADAPTER,
  http: ADAPTER,
  queue: ADAPTER,
  openapi: [...ADAPTER, 'http'],
};

const imports = readdirSync(src, { recursive: true })
  .filter((file) => file.endsWith('.ts') && file !== join('ai', 'index.ts'))
  .flatMap((file) =>
    ts.preProcessFile(readFileSync(join(src, file), 'utf8')).importedFiles.map(({ fileName: specifier }) => ({
      file,
      specifier,
      from: file.split(sep)[0],
      to: specifier.startsWith('.')
        ? relative(src, join(src, dirname(file), specifier)).split(sep)[0]
        : undefined,
    })),
  );

test('each folder imports only those above it', () => {
  expect(new Set(imports.map(({ from }) => from))).toEqual(
    new Set([...Object.keys(MAY_IMPORT), 'testing', 'cli']),
  );
  expect(
    imports.filter(({ from, to }) => to && to !== from && MAY_IMPORT[from]?.includes(to) === false),
  ).toEqual([]);
});

test('the core imports no package', () => {
  expect(imports.filter(({ from, to }) => from === 'core' && !to)).toEqual([]);
});

test('what runs in a browser imports no Node module', () => {
  const portable = ['core', 'schema', 'tools', 'ui', 'ai', 'chat', 'middleware'];
  expect(
    imports.filter(({ from, specifier }) => portable.includes(from) && specifier.startsWith('node:')),
  ).toEqual([]);
});

test('the packages imported are exactly those declared', () => {
  const imported = imports
    .filter(({ to, specifier }) => !to && !specifier.startsWith('node:'))
    .map(({ specifier }) => /^(@[^/]+\/)?[^/]+/.exec(specifier)[0]);
  expect(new Set(imported)).toEqual(
    new Set(Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })),
  );
});
