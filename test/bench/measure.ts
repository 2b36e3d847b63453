import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';

/** A file in cases/, one of its exports, and that export's arguments. */
export type CaseId = readonly [file: string, name: string, ...parameters: (string | number)[]];

/** Whether to trade precision for an answer in seconds, as when tuning. */
export const isQuick = process.argv.includes('--quick');

/** The engine optimises a little differently in each process, so every case gets several. */
const PROCESSES = isQuick ? 1 : 3;
/** Many short rounds, so that a busy moment on the machine slows every case alike. */
const ROUNDS = isQuick ? 20 : 45;
const UNCOUNTED_ROUNDS = 5;

const FLAGS = {
  // V8 shrinks the heap of a process that idles, which would slow whichever case waits longest for its turn.
  // Its helper threads would make the ratios depend on what else the machine is doing.
  nanoseconds: ['--no-memory-reducer', '--single-threaded'],
  bytes: ['--expose-gc', '--min-semi-space-size=128', '--max-semi-space-size=128'],
};

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] as number;
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value) / values.length;
}

/** Each case's CPU nanoseconds, or bytes allocated, per call. The cases take turns. */
export async function measure(
  folder: string,
  cases: readonly CaseId[],
  unit: keyof typeof FLAGS,
): Promise<number[]> {
  const samples = cases.map((): number[] => []);
  for (let pass = 0; pass < (unit === 'bytes' ? 1 : PROCESSES); pass++) {
    const workers = new Map<number, ChildProcess>();
    try {
      // The case that starts last has cooled least, so each pass starts them in another order.
      for (let turn = 0; turn < cases.length; turn++) {
        const index = (turn + pass) % cases.length;
        const worker = fork(join(folder, 'bench/worker.js'), [JSON.stringify(cases[index])], {
          execArgv: FLAGS[unit],
        });
        workers.set(index, worker);
        await answerOf(worker);
      }
      for (let round = -UNCOUNTED_ROUNDS; round < ROUNDS; round++) {
        for (const [index, worker] of workers) {
          worker.send(unit);
          const answer = await answerOf(worker);
          if (round >= 0) samples[index]?.push(answer);
        }
      }
    } finally {
      for (const worker of workers.values()) worker.kill();
    }
  }
  // A median of times would leave out the rounds that paid for a full collection.
  return samples.map(unit === 'bytes' ? median : mean);
}

function answerOf(worker: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error(`The case ${worker.spawnargs.at(-1)} failed.`));
    worker.once('exit', fail).once('message', (answer) => {
      worker.off('exit', fail);
      resolve(answer as number);
    });
  });
}
