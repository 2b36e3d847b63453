import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const paths: Record<string, [string]> = JSON.parse(readFileSync(here('tsconfig.json'), 'utf8'))
  .compilerOptions.paths;

/** Tests and examples import the package by name, as users do, and get its source. */
const ownEntries = Object.entries(paths).map(([name, [file]]) => ({
  find: new RegExp(`^${name}$`),
  replacement: here(file),
}));

const previousMajor = [
  { find: /^ai(\/test)?$/, replacement: 'ai6$1' },
  { find: /^@ai-sdk\/openai$/, replacement: 'openai3' },
];

export default defineConfig({
  resolve: { alias: ownEntries },
  test: {
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: '100%',
    chaiConfig: { truncateThreshold: 400 },
    projects: [
      { extends: true, test: { name: 'main', include: ['test/**/*.test.ts'], env: { AI_MAJOR: '7' } } },
      {
        extends: true,
        resolve: { alias: previousMajor },
        test: {
          name: 'ai6',
          include: ['test/{ai,chat,ui,voice,testing}/**/*.test.ts'],
          env: { AI_MAJOR: '6' },
        },
      },
    ],
  },
});
