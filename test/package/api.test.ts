import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const inRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url)).replaceAll('\\', '/');
const { exports: entries } = JSON.parse(readFileSync(inRoot('package.json'), 'utf8'));
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

/** The declarations that a build would write, as a program of their own. */
function declarations() {
  const config = ts.getParsedCommandLineOfConfigFile(inRoot('src/tsconfig.json'), {}, ts.sys);
  const files = new Map();
  ts.createProgram(config.fileNames, config.options).emit(undefined, (name, text) => files.set(name, text));
  const options = { ...config.options, paths: undefined };
  const host = {
    ...ts.createCompilerHost(options),
    directoryExists: undefined,
    fileExists: (name) => files.has(name) || ts.sys.fileExists(name),
    getSourceFile: (name, target) =>
      ts.createSourceFile(name, files.get(name) ?? ts.sys.readFile(name), target, true),
  };
  return { files, program: ts.createProgram([...files.keys()], options, host) };
}

const { files, program } = declarations();
const checker = program.getTypeChecker();
const original = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const statementsOf = (symbol) =>
  (symbol.declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent) && files.has(node.parent.fileName));

const sections = new Map(
  Object.entries(entries)
    .filter(([, { types }]) => types)
    .map(([entry, { types }]) => {
      const module = checker.getSymbolAtLocation(program.getSourceFile(inRoot(types)));
      return [`tool-mediator${entry.slice(1)}`, checker.getExportsOfModule(module).map(original)];
    }),
);
const exported = new Set([...sections.values()].flat());

/** An unexported type that an export mentions is part of the promise too. */
const reachable = new Set(exported);
for (const symbol of reachable) {
  const visit = (node) => {
    const mentioned = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (mentioned && statementsOf(original(mentioned)).length > 0) reachable.add(original(mentioned));
    ts.forEachChild(node, visit);
  };
  statementsOf(symbol).forEach(visit);
}
sections.set(
  'not exported, but mentioned above',
  [...reachable].filter((symbol) => !exported.has(symbol)),
);

const report = [...sections]
  .flatMap(([title, symbols]) => [
    `\n// ${title}\n`,
    ...symbols
      .toSorted((a, b) => a.name.localeCompare(b.name, 'en'))
      .flatMap(statementsOf)
      .map((node) =>
        printer.printNode(ts.EmitHint.Unspecified, node, node.parent).replace(/^(export )?(declare )?/, ''),
      ),
  ])
  .join('\n');

test('the public API is as reported (after a deliberate change: npx vitest run api -u)', async () => {
  await expect(`${report.trim()}\n`).toMatchFileSnapshot('api-report.txt');
});

test('moduleResolution node10, which ignores exports, finds the same declarations', () => {
  const installed = '/app/node_modules/tool-mediator/';
  const readFile = (name) => {
    const path = inRoot(name.slice(installed.length));
    return name === `${installed}package.json` ? readFileSync(path, 'utf8') : files.get(path);
  };
  const host = { readFile, fileExists: (name) => name.startsWith(installed) && readFile(name) !== undefined };
  const options = { moduleResolution: ts.ModuleResolutionKind.Node10 };
  for (const [entry, { types }] of Object.entries(entries).filter(([, { types }]) => types)) {
    const found = ts.resolveModuleName(`tool-mediator${entry.slice(1)}`, '/app/main.ts', options, host);
    expect(found.resolvedModule?.resolvedFileName, `${entry} in typesVersions`).toBe(
      installed + types.slice(2),
    );
  }
});

test('it has no any', () => {
  expect(report.match(/.*(?<!['"])\bany\b(?!['"]).*/g)).toBeNull();
});

test('each export has a doc comment', () => {
  const bare = [...exported].filter((symbol) => symbol.getDocumentationComment(checker).length === 0);
  expect(bare.map(({ name }) => name)).toEqual([]);
});
