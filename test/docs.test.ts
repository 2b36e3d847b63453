import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const root = fileURLToPath(new URL('..', import.meta.url));
const docs = readdirSync(join(root, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const pages = new Map(['README.md', ...docs].map((page) => [page, readFileSync(join(root, page), 'utf8')]));

// These need packages that are not installed here. test/frameworks and examples/web/test compile and run their code.
const CHECKED_ELSEWHERE = ['docs/frameworks.md', 'docs/getting-started.md'];

test('each block of TypeScript compiles, as a module of its own', { timeout: 300_000 }, () => {
  const blocks = new Map();
  for (const [page, text] of pages) {
    if (CHECKED_ELSEWHERE.includes(page)) continue;
    for (const { 1: code, index } of text.matchAll(/^ *```(?:ts|typescript)\n([\s\S]*?)^ *```/gm)) {
      const line = text.slice(0, index).split('\n').length;
      blocks.set(join(root, `${page}.line${line}.ts`).replaceAll('\\', '/'), `${code}\nexport {};`);
    }
  }
  const { options } = ts.getParsedCommandLineOfConfigFile(join(root, 'tsconfig.json'), {}, ts.sys);
  const host = {
    ...ts.createCompilerHost(options),
    getSourceFile: (name, target) =>
      ts.createSourceFile(name, blocks.get(name) ?? ts.sys.readFile(name), target),
  };
  const program = ts.createProgram([...blocks.keys()], options, host);
  const problems = [...blocks.keys()]
    .map((name) => program.getSourceFile(name))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]);
  expect(blocks.size).toBeGreaterThan(20);
  expect(ts.formatDiagnostics(problems, host)).toBe('');
});

test('each link leads to a file and a heading', () => {
  const anchorsOf = (text) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...pages].flatMap(([page, text]) =>
    [...text.replace(/```[\s\S]*?```/g, '').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(root, dirname(page), path) : join(root, page);
        return !existsSync(target) || (anchor && !anchorsOf(readFileSync(target, 'utf8')).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('the README lists every page', () => {
  expect(docs.filter((page) => !pages.get('README.md').includes(`](${page})`))).toEqual([]);
});
