// Prints the tables of docs/performance.md, and fails if a bar is missed.
//   npm run bench                  every row
//   npm run bench -- types step    the rows of these names; `step` stands for step-10, step-100, …
//   npm run bench -- tool --quick  in seconds, and less precisely
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { build, linkPeers } from './build.js';
import { bundleSize } from './bundle-size.js';
import { httpSize } from './http-size.js';
import { importTime } from './import-time.js';
import { inputSize } from './input-size.js';
import { knownValues } from './known-values.js';
import { memoryRows } from './memory.js';
import { barsTable, type Check, holds, markdownLine, type Row, type Table } from './report.js';
import { speedRows } from './speed.js';
import { typeBudget } from './type-budget.js';

const ROWS = [
  ...speedRows,
  inputSize,
  httpSize,
  knownValues,
  typeBudget,
  ...memoryRows,
  bundleSize,
  importTime,
];

function rowsNamed(filter: string): Row[] {
  const found = ROWS.filter(({ name }) => name === filter || name.startsWith(`${filter}-`));
  if (found.length > 0) return found;
  console.error(`No row is named "${filter}". The rows: ${ROWS.map(({ name }) => name).join(', ')}.`);
  process.exit(2);
}

const filters = process.argv.slice(2).filter((argument) => argument !== '--quick');
const rows = filters.length > 0 ? [...new Set(filters.flatMap(rowsNamed))] : ROWS;
const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tool-mediator-bench-')));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

build(folder);
if (rows.some(({ needsPeers }) => needsPeers)) linkPeers(folder);
console.log(`Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);

let lastHeading = '';
function print({ heading, lines }: Table): void {
  if (markdownLine(heading) !== lastHeading) {
    lastHeading = markdownLine(heading);
    console.log(`\n${lastHeading}\n${'|---'.repeat(heading.length)}|`);
  }
  console.log(lines.map(markdownLine).join('\n'));
}

const checks: Check[] = [];
for (const row of rows) {
  const table = await row.run(folder);
  print(table);
  checks.push(...(table.checks ?? []));
}
if (checks.length > 0) print(barsTable(checks));
if (!checks.every(holds)) process.exitCode = 1;
