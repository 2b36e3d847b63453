import { runNode } from './build.js';
import { isQuick, mean } from './measure.js';
import { duration, multiple, type Row } from './report.js';

const PROCESSES = isQuick ? 5 : 21;

/** What is imported, one after another, in a process that has loaded Zod. */
const IMPORTS = {
  '`ai`': ['ai'],
  'The core, then `/ai`': ['tool-mediator', 'tool-mediator/ai'],
  'The core': ['tool-mediator'],
  'The core, then `/middleware`': ['tool-mediator', 'tool-mediator/middleware'],
};

function cpuNanoseconds(folder: string, names: string[]): number {
  const importing = (list: string[]): string => list.map((name) => `await import('${name}');`).join('');
  // `/ai` imports `ai`, whose time is the other side of the comparison.
  const script = `${importing(names.includes('tool-mediator/ai') ? ['zod', 'ai'] : ['zod'])}
    const start = process.cpuUsage();
    ${importing(names)}
    const { user, system } = process.cpuUsage(start);
    process.stdout.write(String((user + system) * 1000));`;
  return Number(runNode(folder, '--single-threaded', '--input-type=module', '--eval', script));
}

/** What the package adds to a cold start, beside what the AI SDK itself takes. */
export const importTime: Row = {
  name: 'import',
  run(folder) {
    const rounds = Array.from({ length: PROCESSES }, () =>
      Object.values(IMPORTS).map((names) => cpuNanoseconds(folder, names)),
    );
    const times = Object.keys(IMPORTS).map((label, index) => ({
      label,
      time: mean(rounds.map((round) => round[index] ?? 0)),
    }));
    const [sdk = 0, ours = 0] = times.map(({ time }) => time);
    return {
      heading: ['Importing', 'Time', 'Against `ai`'],
      lines: times.map(({ label, time }) => [label, duration(time), multiple(time / sdk)]),
      checks: [{ label: 'import, against `ai`', figure: ours / sdk, unit: '×', atMost: 0.5, aim: 0.25 }],
    };
  },
};
