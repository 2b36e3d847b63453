// Runs one case in a process of its own, a round at a time: worker.js '["ours", "publish", 10]'
import type { Case } from './cases/work.js';

const ROUND_MS = 40;
const LEAST_WARM_UP_MS = 1_000;
/** Few enough that all they allocate fits the young generation, which the parent makes large. */
const WEIGHED_CALLS = 1_000;

const [file, name, ...parameters] = JSON.parse(process.argv[2] ?? '[]');
const {
  run,
  read,
  expected,
  warmUpCalls = 10_000,
}: Case = await (await import(`./cases/${file}.js`))[name](...parameters);
let done = 0;
let counted = process.cpuUsage();

async function repeat(times: number): Promise<void> {
  for (const end = done + times; done < end; done++) {
    const answer = read((await run(done)) as never);
    if (answer !== expected(done)) throw new Error(`${file}.${name} gave ${answer}, not ${expected(done)}.`);
  }
}

/** CPU time, garbage collection included, suffers less than the clock from a machine's other work. */
async function cpuMsFor(times: number): Promise<number> {
  await repeat(times);
  // A real process yields between requests, and only then are weakly held objects let go.
  await new Promise(setImmediate);
  // Counting from the last round's end takes in the collections that ran while the case waited.
  const { user, system } = process.cpuUsage(counted);
  counted = process.cpuUsage();
  return (user + system) / 1000;
}

async function bytesPerCall(): Promise<number> {
  globalThis.gc?.();
  const before = process.memoryUsage().heapUsed;
  await repeat(WEIGHED_CALLS);
  return (process.memoryUsage().heapUsed - before) / WEIGHED_CALLS;
}

let batch = 1;
let spentMs = 0;
// The engine optimises after a number of calls, not after a time. A warm-up that a slow machine
// cut short would leave the compiler's work in the measured rounds.
while (done < warmUpCalls || spentMs < LEAST_WARM_UP_MS) {
  const ms = await cpuMsFor(batch);
  spentMs += ms;
  batch = Math.ceil(batch * Math.min(4, ROUND_MS / ms));
}

process.on('message', async (measure) => {
  process.send?.(measure === 'bytes' ? await bytesPerCall() : ((await cpuMsFor(batch)) * 1e6) / batch);
});
process.send?.('ready');
