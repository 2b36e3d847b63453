import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

/** Starts copies of a script in this folder, and waits for the first message of each. */
export async function startProcesses(count: number, script: string, args: string[]) {
  const children = Array.from({ length: count }, () =>
    fork(new URL(script, import.meta.url), args, { execArgv: ['--import', 'tsx'] }),
  );
  onTestFinished(() => {
    for (const child of children) child.kill();
  });
  await Promise.all(children.map(nextMessage));
  return children;
}

/** Tells the processes to go on, all at once, and gives the next message of each. */
export function askAll(children: ChildProcess[]) {
  const answers = children.map(nextMessage);
  for (const child of children) child.send('go');
  return Promise.all(answers);
}

async function nextMessage(child: ChildProcess) {
  const died = once(child, 'close').then(([code]) =>
    Promise.reject(new Error(`A process exited with ${code}.`)),
  );
  return (await Promise.race([once(child, 'message'), died]))[0];
}
