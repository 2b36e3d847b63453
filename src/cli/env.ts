import { existsSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
// Node before 20.12 has no `parseEnv`, and a named import of it would fail there.
import util from 'node:util';
import { readText } from './files.js';
import type { Flags } from './flags.js';
import type { Terminal } from './terminal.js';

/** A later file overrides an earlier one. */
const DEFAULT_FILES = ['.env', '.env.local'];

/** Sets the variables of the `--env` files, or else of the project's own. A variable that is set already is kept. */
export async function loadEnv(module: string, flags: Flags, terminal: Terminal): Promise<void> {
  const files = flags.env ?? (flags['no-env'] ? [] : defaultFiles(module));
  if (files.length === 0) return;
  const names = files.map((file) => relative('', file)).join(' and ');
  if (!util.parseEnv) {
    const message = `Reading ${names} needs Node 20.12 or later.`;
    if (flags.env) throw new Error(message);
    return terminal.tell(`Warning: ${message}`);
  }
  const variables = new Map<string, string | undefined>();
  for (const file of files) {
    for (const [name, value] of Object.entries(util.parseEnv(await readText(file))))
      variables.set(name, value);
  }
  for (const [name, value] of variables) process.env[name] ??= value;
  // These files may point `call` at a real database, so they are never read in silence.
  if (!flags.env) terminal.tell(`Read environment variables from ${names}.`);
}

/** Found from the module and not the working directory, since an MCP client starts the command anywhere. */
function defaultFiles(module: string): string[] {
  const moduleFolder = dirname(resolve(module));
  const folder = packageFolder(moduleFolder) ?? moduleFolder;
  const paths = DEFAULT_FILES.map((name) => join(folder, name));
  return paths.filter((path) => existsSync(path) && statSync(path).isFile());
}

function packageFolder(folder: string): string | undefined {
  if (existsSync(join(folder, 'package.json'))) return folder;
  return dirname(folder) === folder ? undefined : packageFolder(dirname(folder));
}
