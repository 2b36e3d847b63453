import type { TrialReport } from '../../testing/evaluation/report.js';
import type { Terminal } from '../terminal.js';

const WIDTH = 20;
const LINES_IN_A_LOG = 5;

/** Shows how many trials have ended. At a terminal it is redrawn; a log gets a few lines. */
export class ProgressBar {
  readonly #terminal: Terminal;
  #passed = 0;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
    terminal.showStatus(`${barOf(0)} starting`);
  }

  advance({ status }: TrialReport, { done, total }: { done: number; total: number }): void {
    if (status === 'passed') this.#passed++;
    const line = `${barOf(done / total)} ${done}/${total} trials, ${this.#passed} passed`;
    const linesAfter = (trials: number): number => Math.floor((LINES_IN_A_LOG * trials) / total);
    if (process.stderr.isTTY) this.#terminal.showStatus(line);
    else if (linesAfter(done) > linesAfter(done - 1)) this.#terminal.tell(line);
  }

  remove(): void {
    this.#terminal.showStatus('');
  }
}

function barOf(share: number): string {
  return `[${'#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-')}]`;
}
