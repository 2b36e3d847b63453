import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { type CaseId, measure, median } from './measure.js';
import { type Row, whole } from './report.js';

const CORE_AIM_BYTES = 5_000;

const node = (folder: string, ...options: string[]): string =>
  execFileSync(process.execPath, options, { cwd: join(folder, 'bench'), encoding: 'utf8' });

const allocation: Row = {
  name: 'allocation',
  needsPeers: true,
  async run(folder) {
    const files = {
      'tool-mediator': 'ours',
      'composed by hand': 'by-hand',
      'mediatr-ts': 'mediatr',
      oRPC: 'orpc',
      tRPC: 'trpc',
    };
    const bytes = await measure(
      folder,
      Object.values(files).map((file): CaseId => [file, 'request']),
      'bytes',
    );
    const lines = Object.keys(files).map((label, index) => [label, whole(bytes[index] ?? 0)]);
    return { heading: ['A request through 5 middleware', 'Bytes allocated'], lines, holds: true };
  },
};

const coldImport: Row = {
  name: 'import',
  needsPeers: true,
  run(folder) {
    const imports = [
      ['tool-mediator'],
      ['tool-mediator/middleware', 'tool-mediator'],
      ['tool-mediator/ai', 'tool-mediator', 'ai', 'zod'],
      ['zod'],
      ['ai', 'zod'],
      ['mediatr-ts'],
      ['@orpc/server'],
      ['@trpc/server'],
    ];
    const msFor = ([name, ...earlier]: string[]): number => {
      const script = `${earlier.map((each) => `await import('${each}');`).join('')}
        const start = performance.now();
        await import('${name}');
        process.stdout.write(String(performance.now() - start));`;
      return Number(node(folder, '--input-type=module', '--eval', script));
    };
    const rounds = Array.from({ length: 7 }, () => imports.map(msFor));
    const lines = imports.map(([name, ...earlier], index) => [
      `\`${name}\``,
      earlier.map((each) => `\`${each}\``).join(', '),
      `${whole(median(rounds.map((round) => round[index] ?? 0)))} ms`,
    ]);
    return { heading: ['Cold import', 'Already loaded', 'Clock time'], lines, holds: true };
  },
};

const size: Row = {
  name: 'size',
  run(folder) {
    const weigh = (label: string, names: string, entry: string, aimBytes?: number): string[] => {
      const { outputFiles } = buildSync({
        stdin: { contents: `export ${names} from './dist/${entry}/index.js';`, resolveDir: folder },
        bundle: true,
        minify: true,
        format: 'esm',
        external: ['ai', 'zod'],
        write: false,
      });
      const code = outputFiles[0]?.contents ?? new Uint8Array();
      const zipped = gzipSync(code, { level: 9 }).length;
      const verdict = aimBytes ? `under ${whole(aimBytes)}: ${zipped < aimBytes ? 'met' : 'missed'}` : '';
      return [label, whole(code.length), whole(zipped), verdict];
    };
    return {
      heading: ['Bundle, without `ai` and `zod`', 'Minified bytes', 'Gzipped bytes', 'Aim'],
      lines: [
        weigh('The core', '*', 'core', CORE_AIM_BYTES),
        weigh('`createMediator` and `defineRequest`', '{ createMediator, defineRequest }', 'core'),
        weigh('`/ai`', '*', 'ai'),
        weigh('`toTools`', '{ toTools }', 'ai'),
        weigh('`/middleware`', '*', 'middleware'),
      ],
      holds: true,
    };
  },
};

const heap: Row = {
  name: 'heap',
  run(folder) {
    const readings = [...node(folder, 'heap.js').matchAll(/(\d+) calls +([\d.]+ MiB)/g)];
    if (readings.length === 0) throw new Error('heap.ts printed no readings.');
    const shown = [0, 1, readings.length >> 1, -1].map((index) => readings.at(index) ?? []);
    const lines = shown.map(([, calls, used = '']) => [whole(Number(calls)), used]);
    return { heading: ['Calls, each with a new caller and input', 'Heap in use'], lines, holds: true };
  },
};

export const footprintRows: Row[] = [allocation, coldImport, size, heap];
