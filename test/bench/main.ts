// Prints the tables of docs/performance.md, and fails if a bar is missed.
//   npm run bench                  every row
//   npm run bench -- types step    the rows of these names; `step` stands for step-10, step-100, …
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { build, linkPeers } from './build.js';
import { footprintRows } from './footprint.js';
import { inputSize } from './input-size.js';
import { markdownLine, type Row } from './report.js';
import { speedRows } from './speed.js';
import { typeBudget } from './type-budget.js';

const ROWS = [...speedRows, inputSize, typeBudget, ...footprintRows];

function rowsNamed(filter: string): Row[] {
  const found = ROWS.filter(({ name }) => name === filter || name.startsWith(`${filter}-`));
  if (found.length > 0) return found;
  console.error(`No row is named "${filter}". The rows: ${ROWS.map(({ name }) => name).join(', ')}.`);
  process.exit(2);
}

const filters = process.argv.slice(2);
const rows = filters.length > 0 ? [...new Set(filters.flatMap(rowsNamed))] : ROWS;
const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tool-mediator-bench-')));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

build(folder);
if (rows.some(({ needsPeers }) => needsPeers)) linkPeers(folder);
console.log(`Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);

const missed: string[] = [];
let lastHeading = '';
for (const row of rows) {
  const { heading, lines, holds } = await row.run(folder);
  if (markdownLine(heading) !== lastHeading) {
    lastHeading = markdownLine(heading);
    console.log(`\n${lastHeading}\n${'|---'.repeat(heading.length)}|`);
  }
  console.log(lines.map(markdownLine).join('\n'));
  if (!holds) missed.push(row.name);
}
if (missed.length > 0) {
  console.error(`\nMissed: ${missed.join(', ')}.`);
  process.exitCode = 1;
}
