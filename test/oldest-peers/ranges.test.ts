import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import manifest from '../../package.json';
import oldest from './package.json';

test('each peer range starts at a version that main.ts tests', () => {
  const { ai, ai6, zod, ...others } = oldest.dependencies;
  const { ai: aiRange, zod: zodRange, ...ranges } = manifest.peerDependencies;
  const starts = Object.entries(ranges).map(([name, range]) => [name, range.split(' ')[0].slice(1)]);
  expect(Object.fromEntries(starts)).toEqual(others);
  expect(aiRange).toBe(`^${ai6.replace('npm:ai@', '')} || ^${ai}`);
  // test/package/check-install.sh runs a program on this Zod 3.
  expect(zodRange).toBe(`^3.25.76 || ^${zod}`);
});

test('the README states each peer range', () => {
  const readme = readFileSync(new URL('../../README.md', import.meta.url), 'utf8');
  for (const [name, range] of Object.entries(manifest.peerDependencies))
    expect(readme).toContain(`| \`${name}\` | \`${range.replace(' || ', '` or `')}\` |`);
});
