import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { buildPackage } from '../../package/build.js';

test("the ranking is not in what an application's split bundle loads up front for toTools", () => {
  const folder = mkdtempSync(join(tmpdir(), 'tool-mediator-split-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  buildPackage(folder);
  const { outputFiles, metafile } = buildSync({
    stdin: { contents: "export { toTools } from './dist/ai/index.js';", resolveDir: folder },
    absWorkingDir: folder,
    bundle: true,
    splitting: true,
    packages: 'external',
    format: 'esm',
    outdir: 'out',
    metafile: true,
    write: false,
  });
  const upFront = new Set(['out/stdin.js']);
  for (const chunk of upFront) {
    for (const { path, kind, external } of metafile.outputs[chunk].imports)
      if (kind === 'import-statement' && !external) upFront.add(path);
  }
  const withRanking = outputFiles.filter(({ text }) => /function (stemmer|rankByKeywords)\(/.test(text));
  expect(withRanking.map(({ path }) => upFront.has(`out/${basename(path)}`))).toEqual([false]);
});
