import { execFile } from 'node:child_process';

const TIMEOUT_MS = 900_000;

/** Runs a program and resolves to its standard output. If it fails, the error has all that it printed. */
export function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  const options = { cwd, env: { ...process.env, NO_COLOR: '1' }, timeout: TIMEOUT_MS, maxBuffer: 2 ** 26 };
  return new Promise((resolve, reject) => {
    execFile(program, args, options, (error, stdout) => {
      if (error) reject(new Error(`${error.message}\n${stdout}`));
      else resolve(stdout);
    });
  });
}

/** Runs the Node that runs this check. */
export function node(cwd: string, ...args: string[]): Promise<string> {
  return run(cwd, process.execPath, ...args);
}
