import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const src = fileURLToPath(new URL('../../src', import.meta.url));
const manifest = JSON.parse(readFileSync(join(src, '../package.json'), 'utf8'));

/** The table of docs/architecture.md. */
const ADAPTER = ['core', 'stores', 'schema', 'tools'];
const MAY_IMPORT = {
  core: [],
  stores: ['core'],
  middleware: ['core', 'stores'],
  schema: ['core'],
  tools: ['core', 'stores', 'schema'],
  functions: ADAPTER,
  ui: ADAPTER,
  ai: ADAPTER,
  chat: [...ADAPTER, 'ai'],
  voice: [...ADAPTER, 'ai', 'chat'],
  mcp: ADAPTER,
  http: ADAPTER,
  queue: ADAPTER,
  openapi: [...ADAPTER, 'http'],
};
const MAY_IMPORT_ANYTHING = ['testing', 'cli'];

/** A subfolder imports only those before it. `.` stands for the files that are directly in the folder. */
const SUBFOLDER_ORDER = {
  core: ['text', 'async', 'setup', 'contracts', 'pipeline', '.'],
  stores: ['.', 'memory', 'sqlite', 'redis', 'postgres'],
  schema: ['json', 'shape', 'write', 'decode', 'read', '.'],
  chat: ['turn', 'prompt', 'conversation', 'endpoint', '.'],
  http: ['wire', 'server', 'client', '.'],
  openapi: ['import', 'export', '.'],
};

/** Packages that the build copies into dist. */
const BUNDLED = ['stemmer', '@scalar/openapi-upgrader'];

/** Each import in a file. `target` is the imported file, unless it is a package. */
function importsOf(file) {
  const text = readFileSync(join(src, file), 'utf8');
  const isTypeOnly = (end) => /\b(import|export) type [^;]*$/.test(text.slice(0, end));
  return ts.preProcessFile(text).importedFiles.map(({ fileName: specifier, pos }) => ({
    file,
    specifier,
    target: specifier.startsWith('.') && posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts'),
    atRunTime: !isTypeOnly(pos),
  }));
}

const files = readdirSync(src, { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.ts'));
// `/ai` also exports conversations and routes, which are built on the adapter.
const imports = files.filter((file) => file !== 'ai/index.ts').flatMap(importsOf);
const ownImports = imports.filter(({ target }) => target);

const topOf = (file) => file.split('/')[0];
const subfolderOf = (file) => (file.split('/').length > 2 ? file.split('/')[1] : '.');
const listed = (found) => found.map(({ file, target }) => `${file} imports ${target}`);

/** One cycle in a graph, as the nodes along it, or undefined. */
function findCycle(edges) {
  const cleared = new Set();
  function visit(node, path) {
    if (path.includes(node)) return [...path.slice(path.indexOf(node)), node];
    if (cleared.has(node)) return undefined;
    for (const [from, to] of edges) {
      const cycle = from === node && to !== node && visit(to, [...path, node]);
      if (cycle) return cycle;
    }
    cleared.add(node);
  }
  return edges.map(([from]) => visit(from, [])).find(Boolean);
}

test('each folder has its place in the tables', () => {
  const known = [...Object.keys(MAY_IMPORT), ...MAY_IMPORT_ANYTHING];
  expect(files.filter((file) => !known.includes(topOf(file)))).toEqual([]);
  expect(files.filter((file) => SUBFOLDER_ORDER[topOf(file)]?.includes(subfolderOf(file)) === false)).toEqual(
    [],
  );
});

test('each folder imports only those above it', () => {
  const crossing = ownImports.filter(({ file, target }) => topOf(file) !== topOf(target));
  const wrong = crossing.filter(
    ({ file, target }) => MAY_IMPORT[topOf(file)]?.includes(topOf(target)) === false,
  );
  expect(crossing.length).toBeGreaterThan(100);
  expect(listed(wrong)).toEqual([]);
});

test('each subfolder imports only those before it', () => {
  const rank = (file) => SUBFOLDER_ORDER[topOf(file)]?.indexOf(subfolderOf(file));
  const wrong = ownImports.filter(
    ({ file, target }) => topOf(file) === topOf(target) && rank(target) > rank(file),
  );
  expect(listed(wrong)).toEqual([]);
});

test('no subfolders import each other at run time, however indirectly', () => {
  // A file that is in no subfolder counts by itself.
  const nodeOf = (file) => file.split('/').slice(0, 2).join('/');
  const edges = ownImports
    .filter(({ atRunTime }) => atRunTime)
    .map(({ file, target }) => [nodeOf(file), nodeOf(target)]);
  expect(findCycle(edges)).toBeUndefined();
  expect(findCycle([...edges, edges.find(([from, to]) => from !== to).toReversed()])).toBeDefined();
});

test('middleware reaches the pipeline only through middleware-api.ts', () => {
  const ofMiddleware = ownImports.filter(({ file }) => topOf(file) === 'middleware');
  expect(listed(ofMiddleware.filter(({ target }) => target.startsWith('core/pipeline/')))).toEqual([]);
});

test('the core imports no package', () => {
  expect(imports.filter(({ file, target }) => topOf(file) === 'core' && !target)).toEqual([]);
});

test('what runs in a browser imports no Node module', () => {
  const portable = ['core', 'schema', 'tools', 'ui', 'ai', 'chat', 'middleware', 'functions', 'voice'];
  expect(
    imports.filter(({ file, specifier }) => portable.includes(topOf(file)) && specifier.startsWith('node:')),
  ).toEqual([]);
});

test('the packages imported are exactly those declared', () => {
  const imported = imports
    .filter(({ target, specifier }) => !target && !specifier.startsWith('node:'))
    .map(({ specifier }) => /^(@[^/]+\/)?[^/]+/.exec(specifier)[0]);
  expect(new Set(imported)).toEqual(
    new Set([...Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }), ...BUNDLED]),
  );
});
