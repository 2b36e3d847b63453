import { execFileSync, execSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { buildPackage, ROOT } from '../package/build.js';

const here = fileURLToPath(new URL('.', import.meta.url));

/** Runs the project's own compiler and answers what it printed. */
export function tsc(...options: string[]): string {
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  try {
    return execFileSync(process.execPath, [compiler, ...options], { encoding: 'utf8' });
  } catch (error) {
    throw new Error(`tsc failed:\n${(error as { stdout?: string }).stdout}`);
  }
}

/**
 * Lays the package out in a folder as it ships, with the cases beside it as plain JavaScript, so that
 * nothing is measured through a TypeScript loader.
 */
export function build(folder: string): void {
  buildPackage(folder);
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  mkdirSync(join(folder, 'bench'));
  buildSync({
    absWorkingDir: here,
    entryPoints: ['worker.ts', 'heap.ts', 'cases/*.ts'],
    outdir: join(folder, 'bench'),
    target: 'node20',
  });
}

/** Runs Node beside the cases that `build` laid out, and answers what it printed. */
export function runNode(folder: string, ...options: string[]): string {
  return execFileSync(process.execPath, options, { cwd: join(folder, 'bench'), encoding: 'utf8' });
}

/** Installs the libraries that we compare against, if need be, and lets the cases find them. */
export function linkPeers(folder: string): void {
  if (!existsSync(join(here, 'node_modules/.package-lock.json'))) {
    execSync('npm ci --loglevel=error', { cwd: here, stdio: ['ignore', process.stderr, 'inherit'] });
  }
  symlinkSync(join(here, 'node_modules'), join(folder, 'bench/node_modules'), 'junction');
}
