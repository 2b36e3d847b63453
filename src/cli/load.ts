import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { createJiti } from 'jiti';
import { dispatcherOf } from '../core/create-mediator.js';
import type { Mediator } from '../core/mediator.js';
import type { Authenticate } from '../tools/request/authenticate.js';
import { ownEntries } from './own-package.js';

/** What the command takes from a user's module. */
export interface Application {
  readonly mediator: Mediator;
  readonly authenticate: Authenticate | undefined;
}

/** The exports that any command reads. */
interface Exports {
  readonly default?: unknown;
  readonly authenticate?: Authenticate | undefined;
}

/** Runs a .ts or .js module and takes its default export, which must be a mediator or a promise of one. */
export async function load(path: string): Promise<Application> {
  const exported = await importModule(path, 'a mediator');
  const mediator = exported.default as Mediator;
  try {
    dispatcherOf(mediator);
  } catch {
    const hint =
      typeof mediator === 'function'
        ? 'It is a function: export what it returns'
        : 'Add: export default mediator';
    throw new Error(`The default export of ${path} is not a mediator. ${hint}`);
  }
  return { mediator, authenticate: exported.authenticate };
}

/** Runs a .ts or .js module, and waits for its default export. `wanted` says what that should be. */
export async function importModule(path: string, wanted: string): Promise<Exports> {
  const file = resolve(path);
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw new Error(`There is no file ${path}. Give a .ts or .js module whose default export is ${wanted}.`);
  }
  // The module gets this very copy of the package. One compiled by jiti would have its own context keys.
  const virtualModules = ownEntries();
  allowServerOnly(virtualModules);
  const jiti = createJiti(file, { virtualModules, tsconfigPaths: true, jsx: true });
  try {
    const exported = await jiti.import<Exports>(file);
    return { default: await exported.default, authenticate: exported.authenticate };
  } catch (error) {
    throw new Error(`${path} failed to load: ${describe(error)}`);
  }
}

/** `import 'server-only'` is a marker for bundlers. Outside one it throws, if it is installed at all. */
function allowServerOnly(virtualModules: Record<string, unknown>): void {
  virtualModules['server-only'] = {};
  // jiti leaves plain JavaScript, such as the packages that import the marker, to Node's own loader.
  const { extensions } = createRequire(import.meta.url);
  const loadScript = extensions['.js'];
  extensions['.js'] = (module, file) =>
    /[\\/]node_modules[\\/]server-only[\\/]index\.js$/.test(file) ? undefined : loadScript(module, file);
}

/** The error's message, and the stack frames that are in the user's own code. */
function describe(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const frames = error.stack
    ?.split('\n')
    .filter((line) => /^\s+at .*:\d+/.test(line) && !/node_modules|node:|[\\/]cli[\\/]/.test(line));
  return [error.message.trimEnd(), ...(frames ?? [])].join('\n');
}
