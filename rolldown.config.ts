// Builds the JavaScript in dist. Node spends longer finding and linking a small file than reading it, so
// the source is joined into chunks that the entry points share. Names and layout are kept, for stack traces.
import { readFileSync } from 'node:fs';
import { defineConfig } from 'rolldown';

const read = (path: string): string => readFileSync(path, 'utf8');
const manifest = JSON.parse(read('package.json'));

/** Such as `core/index`, which is built from src/core/index.ts. */
const entryPoints = [
  ...Object.values<{ default?: string }>(manifest.exports),
  { default: manifest.bin[manifest.name] },
].flatMap((entry) => entry.default?.match(/dist\/(.+)\.js$/)?.[1] ?? []);

const installedWithUs = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

/**
 * Packages that are copied into dist, with their licence files. As installed, stemmer would slow each start.
 * Scalar's declare Node 22, which would stop an install on Node 20, although the part that we use runs there.
 */
const BUNDLED = {
  stemmer: 'license',
  '@scalar/openapi-upgrader': 'LICENSE',
  '@scalar/helpers': 'LICENSE',
};

/** Both the adapter and code that it loads on demand use these. Apart, each would be a file of its own in a user's bundle. */
const SMALL_SHARED_FILES = /src[\\/].*[\\/](values|adopted|truncate|approval-record)\.ts$/;

/**
 * What every tool adapter loads at once, from the bottom up. A layer's chunk also takes whatever its files
 * import that no lower layer has. Left alone, the bundler would make a small chunk for each set of importers.
 */
const LAYERS = {
  shapes: /src[\\/].*[\\/](shape-of|is-optional|decode|parse-json|check-paths)\.ts$/,
  'tool-schema': /src[\\/]schema[\\/](tool-schema|plain-json-schema)\.ts$/,
  tools: /src[\\/]tools[\\/](((call|repair)[\\/])?[\w-]+|.*(open-session|search-contract))\.ts$/,
};

const PARTS_OF_AI = {
  adapter: /src[\\/]ai[\\/](?!index|message-evidence|kept-notes|program-result)[\w-]+\.ts$/,
  chat: /src[\\/](chat[\\/]|stores[\\/]memory[\\/](history|leases))/,
  ui: /src[\\/]ui[\\/]/,
};

/** A comment with the licence of each bundled package that these modules come from. */
function licencesOf(moduleIds: readonly string[]): string[] {
  return Object.entries(BUNDLED).flatMap(([name, licence]) => {
    const folder = `node_modules/${name}/`;
    const path = moduleIds.map((id) => id.replaceAll('\\', '/')).find((id) => id.includes(folder));
    if (!path) return [];
    const text = read(path.slice(0, path.lastIndexOf(folder)) + folder + licence);
    return `/*! Includes parts of ${name}.\n\n${text}*/`;
  });
}

export default defineConfig({
  input: Object.fromEntries(entryPoints.map((name) => [name, `src/${name}.ts`])),
  external: [/^node:/, ...installedWithUs.map((name) => new RegExp(`^${name}(/|$)`))],
  platform: 'neutral',
  resolve: { mainFields: ['module'] },
  treeshake: { moduleSideEffects: false },
  preserveEntrySignatures: 'allow-extension',
  output: {
    dir: 'dist',
    cleanDir: true,
    // One folder down, like src/cli/own-package.ts, which finds package.json from where it lies.
    chunkFileNames: 'chunks/[name].js',
    codeSplitting: {
      groups: [
        { name: 'core', test: (id) => /src[\\/]core[\\/]/.test(id) || SMALL_SHARED_FILES.test(id) },
        ...Object.entries(LAYERS).map(([name, test]) => ({ name, test })),
        // `toTools` loads the ranking on demand. esbuild would load it up front if `/ai` itself imported it.
        { name: 'tool-index', test: /tool-index\.ts$/, includeDependenciesRecursively: false },
        // The adapter, and what `/ai` exports beside it, each apart, so that a bundler can drop an unused part whole.
        ...Object.entries(PARTS_OF_AI).map(([name, test]) => ({
          name,
          test,
          includeDependenciesRecursively: false,
        })),
      ],
    },
    minify: false,
    minifyInternalExports: false,
    comments: { jsdoc: false },
    banner: ({ moduleIds }) => licencesOf(moduleIds).join('\n'),
  },
});
