// Holds today's package to what each release promised: its programs run, its data opens, its API is there.
//   npx tsx test/release/main.ts [--all]
// --all also runs the release's other tests that use only public entry points. They pin wording and exact
// types, which may change, so a failure there is something to read and not always something to fix.
import { parseArgs } from 'node:util';
import { check } from '../support/check.js';
import { checkCommandLine } from './api/command-line.js';
import { checkDeclarations, checkModules } from './api/exports.js';
import { checkHandovers } from './hand-over.js';
import { openWorkspace, packRelease, packToday, requireCommit } from './packages.js';
import { checkPrograms } from './programs.js';
import { RELEASES } from './releases.js';

const { all } = parseArgs({ options: { all: { type: 'boolean', default: false } } }).values;

for (const commit of RELEASES) await requireCommit(commit);
const workspace = openWorkspace();
const [today, ...releases] = await Promise.all([
  packToday(workspace),
  ...RELEASES.map((commit) => packRelease(workspace, commit)),
]);

for (const release of releases) {
  console.log(`Today's package against the release ${release.name}`);
  await Promise.all([checkPrograms(release, today, { all }), checkApiAndData(release)]);
}

async function checkApiAndData(release: (typeof releases)[number]): Promise<void> {
  await check('every export and member is still declared', () => checkDeclarations(release, today));
  await check('every entry point loads, with its values', () => checkModules(release, today));
  await check('every command and flag is still there', () => checkCommandLine(release, today));
  await checkHandovers(release, today);
}
