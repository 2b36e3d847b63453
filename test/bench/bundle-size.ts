import { basename } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import type { Row } from './report.js';

const CORE = "export { createMediator, defineRequest } from 'tool-mediator';";
const TOOLS = `${CORE} export { toTools } from 'tool-mediator/ai';`;

const APPLICATIONS = {
  '`createMediator` and `defineRequest`': CORE,
  'The same and `toTools`': TOOLS,
  'All of the core and `/ai`': "export * from 'tool-mediator'; export * from 'tool-mediator/ai';",
  'All of the core and `/middleware`':
    "export * from 'tool-mediator'; export * from 'tool-mediator/middleware';",
};

/** Gzipped kilobytes of a split bundle: the chunks that load at once, and those behind an `import()`. */
function weigh(folder: string, contents: string): { upFront: number; onDemand: number } {
  const { outputFiles, metafile } = buildSync({
    stdin: { contents, resolveDir: folder },
    absWorkingDir: folder,
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    external: ['ai', 'zod'],
    outdir: 'out',
    metafile: true,
    write: false,
  });
  const eager = new Set(['out/stdin.js']);
  for (const chunk of eager) {
    for (const { path, kind, external } of metafile.outputs[chunk]?.imports ?? []) {
      if (kind === 'import-statement' && !external) eager.add(path);
    }
  }
  const sizes = { upFront: 0, onDemand: 0 };
  for (const { path, contents: code } of outputFiles) {
    sizes[eager.has(`out/${basename(path)}`) ? 'upFront' : 'onDemand'] += gzipSync(code).length / 1000;
  }
  return sizes;
}

/** What the package and its dependencies add to an application's bundle. */
export const bundleSize: Row = {
  name: 'size',
  run(folder) {
    const lines = Object.entries(APPLICATIONS).map(([label, contents]) => [
      label,
      ...Object.values(weigh(folder, contents)).map((size) => `${size.toFixed(1)} kB`),
    ]);
    const figure = weigh(folder, TOOLS).upFront;
    return {
      heading: ['Gzipped bundle, without `ai` and `zod`', 'Loaded at once', 'Loaded on demand'],
      lines,
      checks: [{ label: 'size, with `toTools`', figure, unit: ' kB', atMost: 45, aim: 30 }],
    };
  },
};
