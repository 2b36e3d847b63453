import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../package/build.js';
import { run } from './run.js';

/** What `npm pack` made, unpacked. */
export interface Package {
  readonly name: string;
  readonly folder: string;
  readonly manifest: {
    readonly exports: Record<string, string | { readonly types?: string }>;
    readonly bin: Record<string, string>;
  };
}

export interface Release extends Package {
  /** The repository as it was at that commit. */
  readonly source: string;
}

/** Ends the process if the commit is not in this clone. In a shallow clone that is a skip, and otherwise a failure. */
export async function requireCommit(commit: string): Promise<void> {
  const git = (...args: string[]) => run(ROOT, 'git', ...args).catch(() => undefined);
  if ((await git('cat-file', '-e', `${commit}^{commit}`)) !== undefined) return;
  if ((await git('rev-parse', '--is-shallow-repository'))?.trim() === 'true') {
    console.log(
      `Skipped the release check: this clone is shallow and lacks the released commit ${commit}. To run it: git fetch --unshallow`,
    );
    process.exit(0);
  }
  console.error(
    `The released commit ${commit} is not in this folder's git history. Run the check in a full clone.`,
  );
  process.exit(1);
}

/** A temporary folder in which everything finds today's dependencies. */
export function openWorkspace(): string {
  const workspace = realpathSync(mkdtempSync(join(tmpdir(), 'tool-mediator-release-')));
  process.once('exit', () => rmSync(workspace, { recursive: true, force: true, maxRetries: 3 }));
  // Node skips its exit listeners when a signal ends it.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
  symlinkSync(join(ROOT, 'node_modules'), join(workspace, 'node_modules'), 'junction');
  return workspace;
}

export function packToday(workspace: string): Promise<Package> {
  return pack(workspace, 'today', ROOT);
}

export async function packRelease(workspace: string, commit: string): Promise<Release> {
  const name = commit.slice(0, 7);
  const source = join(workspace, name, 'source');
  mkdirSync(source, { recursive: true });
  await run(ROOT, 'git', 'archive', '--output', `${source}.tar`, commit);
  await run(source, 'tar', '-xf', `${source}.tar`);
  await installDroppedDependencies(source, join(workspace, name));
  return { ...(await pack(workspace, name, source)), source };
}

/** Installs what a release depends on and today's package no longer does, at the versions that it had locked. */
async function installDroppedDependencies(source: string, folder: string): Promise<void> {
  const today = readJson(ROOT, 'package.json');
  const { packages } = readJson(source, 'package-lock.json');
  const dropped = Object.keys(readJson(source, 'package.json').dependencies)
    .filter((name) => !today.dependencies[name] && !today.devDependencies[name])
    .map((name) => `${name}@${packages[`node_modules/${name}`].version}`);
  if (dropped.length === 0) return;
  // Their peers, such as Zod, must be today's copies.
  const flags = [
    '--prefix=.',
    '--legacy-peer-deps',
    '--no-save',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
  ];
  await run(folder, 'npm', 'install', ...flags, ...dropped);
}

function readJson(folder: string, file: string) {
  return JSON.parse(readFileSync(join(folder, file), 'utf8'));
}

async function pack(workspace: string, name: string, source: string): Promise<Package> {
  const home = join(workspace, name);
  mkdirSync(home, { recursive: true });
  const printed = await run(source, 'npm', 'pack', '--loglevel=error', '--pack-destination', home);
  await run(home, 'tar', '-xf', printed.trim().split('\n').at(-1) ?? '');
  const folder = join(home, 'package');
  return { name, folder, manifest: readJson(folder, 'package.json') };
}

/** Makes a user's project with this package installed. No path in it leads to any source. */
export function createProject({ folder }: Package): string {
  const project = mkdtempSync(join(folder, '..', 'project-'));
  writeFileSync(join(project, 'package.json'), '{ "type": "module", "private": true }');
  cpSync(folder, join(project, 'node_modules/tool-mediator'), { recursive: true });
  return project;
}
