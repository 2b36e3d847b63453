import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';

/** Installs a test package's dependencies, unless they were installed since its lock file last changed. */
export function install(folder: string): void {
  const changedAt = (file: string): number =>
    statSync(join(folder, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (changedAt('node_modules/.package-lock.json') >= changedAt('package-lock.json')) return;
  execSync('npm ci --loglevel=error --no-audit --no-fund', {
    cwd: folder,
    stdio: ['ignore', process.stderr, 'inherit'],
  });
}
