import { readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly bin: Record<string, string>;
  readonly exports: Record<string, { readonly default?: string }>;
}

const location = new URL('../../package.json', import.meta.url);

/** This package's package.json. */
export const manifest: Manifest = JSON.parse(readFileSync(location, 'utf8'));

/**
 * The command of the copy that a module has installed, if that is not this copy, as when this one is global.
 * It should run instead: two copies would each have their own context keys and caches.
 */
export function localCommand(module: string | undefined): string | undefined {
  if (module === undefined) return undefined;
  try {
    const found = realpathSync(createRequire(resolve(module)).resolve(`${manifest.name}/package.json`));
    if (found === realpathSync(location)) return undefined;
    const { bin }: Manifest = JSON.parse(readFileSync(found, 'utf8'));
    return pathToFileURL(realpathSync(resolve(found, '..', bin[manifest.name] as string))).href;
  } catch {
    return undefined;
  }
}

/** This copy's entry points by their public names. Each loads when it is read. */
export function ownEntries(): Record<string, unknown> {
  const entries = {};
  for (const [subpath, { default: file }] of Object.entries(manifest.exports)) {
    if (!file) continue;
    // Relative to this file, so that it holds in src as well as in dist.
    const url = new URL(file.replace('./dist/', '../'), import.meta.url);
    Object.defineProperty(entries, manifest.name + subpath.slice(1), { get: () => import(url.href) });
  }
  return entries;
}
