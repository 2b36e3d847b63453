import { inspect } from 'node:util';

/** Runs one check and prints how it went. A failure sets the exit code, and the other checks go on. */
export async function check(name: string, work: () => unknown): Promise<void> {
  try {
    await work();
    console.log(`pass  ${name}`);
  } catch (error) {
    const reason = error instanceof Error ? error.message : inspect(error);
    console.log(`FAIL  ${name}\n${reason.trim().replace(/^/gm, '      ')}`);
    process.exitCode = 1;
  }
}

/** Throws all the faults as one error, if there are any. */
export function throwFaults(faults: readonly string[]): void {
  if (faults.length > 0) throw new Error([...new Set(faults)].join('\n'));
}
