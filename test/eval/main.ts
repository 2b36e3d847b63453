import { existsSync } from 'node:fs';
import { join } from 'node:path';

const PARTS = [
  'wire',
  'conversations',
  'verdicts',
  'known-values',
  'slips',
  'valid-calls',
  'dialects',
  'adopt',
  'json-schema',
  'search',
  'openapi',
  'openapi-other',
];
const [folder, ...chosen] = process.argv.slice(2);

if (!folder || !existsSync(join(folder, 'SOURCES.md')) || chosen.some((part) => !PARTS.includes(part))) {
  console.error(`Usage: npm run eval -- <data folder> [${PARTS.join(' | ')}]...`);
  console.error('The folder holds SOURCES.md and the files that docs/evaluation.md lists.');
  process.exit(2);
}

const missed = [];
for (const part of chosen.length > 0 ? chosen : PARTS) {
  console.log(`\n## ${part}\n`);
  const { run } = await import(`./${part}.js`);
  if (!(await run(folder))) missed.push(part);
}
console.log(missed.length > 0 ? `\nMISSED: ${missed.join(', ')}` : '\nEvery bar holds.');
process.exitCode = missed.length > 0 ? 1 : 0;
