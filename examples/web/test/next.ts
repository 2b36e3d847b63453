import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';

/** Nothing is inherited but PATH, so no model that the developer's own environment names is used. */
const ENV = {
  PATH: process.env.PATH,
  OPENAI_API_KEY: '',
  NEXT_TELEMETRY_DISABLED: '1',
  NODE_OPTIONS: `--import=${new URL('loopback-only.mjs', import.meta.url)}`,
};
const NEXT = 'node_modules/next/dist/bin/next';

/** Builds the app in a folder, which checks its types too. */
export function buildNext(cwd: string): void {
  const { status, stdout, stderr } = spawnSync(process.execPath, [NEXT, 'build'], { cwd, env: ENV });
  if (status !== 0) throw new Error(`next build failed:\n${stdout}${stderr}`);
}

/** Serves the app in a folder on loopback. */
export async function startNext(
  command: 'dev' | 'start',
  options: { cwd: string; port: number; env?: object },
) {
  const { cwd, port, env } = options;
  const child = spawn(process.execPath, [NEXT, command, '--hostname=127.0.0.1', `--port=${port}`], {
    cwd,
    env: { ...ENV, ...env },
    detached: true,
  });
  // `next dev` has a child of its own, so the whole process group is ended.
  const killGroup = () => process.kill(-Number(child.pid), 'SIGKILL');
  process.on('exit', killGroup);
  child.on('exit', () => process.off('exit', killGroup));

  let log = '';
  await new Promise((resolve, reject) => {
    child.on('exit', () => reject(new Error(`next ${command} failed:\n${log}`)));
    for (const output of [child.stdout, child.stderr])
      output.on('data', (data) => {
        log += data;
        if (log.includes('Ready')) resolve(undefined);
      });
  });
  // It says "Ready" before it has looked for a build.
  await fetch(`http://127.0.0.1:${port}/_next/static/`).catch(() => {
    throw new Error(`next ${command} does not answer:\n${log}`);
  });
  return { log: () => log, kill: () => killGroup() && once(child, 'close') };
}

// Ctrl-C does not reach a detached process, and by itself runs no exit listener.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
