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
import { fileURLToPath } from 'node:url';
import { run } from './run.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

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

export async function requireCommit(commit: string): Promise<void> {
  try {
    await run(ROOT, 'git', 'cat-file', '-e', `${commit}^{commit}`);
  } catch {
    console.error(
      `The released commit ${commit} is not in this clone's history. If the clone is shallow, run: git fetch --unshallow`,
    );
    process.exit(1);
  }
}

/** A temporary folder in which everything finds today's dependencies, so that nothing is downloaded. */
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
  return { ...(await pack(workspace, name, source)), source };
}

async function pack(workspace: string, name: string, source: string): Promise<Package> {
  const home = join(workspace, name);
  mkdirSync(home, { recursive: true });
  const printed = await run(source, 'npm', 'pack', '--loglevel=error', '--pack-destination', home);
  await run(home, 'tar', '-xf', printed.trim().split('\n').at(-1) ?? '');
  const folder = join(home, 'package');
  return { name, folder, manifest: JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) };
}

/** Makes a user's project with this package installed. No path in it leads to any source. */
export function createProject({ folder }: Package): string {
  const project = mkdtempSync(join(folder, '..', 'project-'));
  writeFileSync(join(project, 'package.json'), '{ "type": "module", "private": true }');
  cpSync(folder, join(project, 'node_modules/tool-mediator'), { recursive: true });
  return project;
}
