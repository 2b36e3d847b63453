import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './free-port.js';

export interface RedisServer {
  readonly url: string;
  readonly host: string;
  readonly port: number;
  /** Shuts the server down. Its data is kept for `start`. */
  stop(): Promise<void>;
  /** Starts it again on the same port. */
  start(): Promise<void>;
  /** Freezes the server with its connections open, as a lost network would. Returns the way to thaw it. */
  freeze(): () => void;
  /** Stops it for good and removes its data. */
  close(): Promise<void>;
}

/** For `describe.skipIf(lacksRedis('…'))`. Says what is skipped when there is no redis-server. */
export function lacksRedis(what: string): boolean {
  if (!spawnSync('redis-server', ['--version']).error) return false;
  process.stderr.write(`Skipped ${what}: redis-server is not on the PATH.\n`);
  return true;
}

/** Starts a real redis-server on a free loopback port. */
export async function startRedis(): Promise<RedisServer> {
  const host = '127.0.0.1';
  const port = await freePort(host);
  const dir = mkdtempSync(join(tmpdir(), 'tool-mediator-redis-'));
  const settings = { bind: host, port, dir, save: '', appendonly: 'yes', appendfsync: 'no' };
  const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
  let child: ChildProcess | undefined;
  const kill = () => void child?.kill('SIGKILL');

  async function start() {
    if (child) return;
    const started = spawn('redis-server', flags, { stdio: ['ignore', 'pipe', 'inherit'] });
    child = started;
    await new Promise<void>((resolve, reject) => {
      let log = '';
      started.stdout.on('data', (chunk) => {
        log += chunk;
        if (/ready to accept connections/i.test(log)) resolve();
      });
      started.once('error', reject);
      started.once('exit', () => {
        child = undefined;
        reject(new Error(`redis-server did not start:\n${log}`));
      });
    });
  }

  async function stop() {
    if (!child) return;
    const exited = once(child, 'exit');
    child.kill('SIGCONT');
    child.kill('SIGTERM');
    await exited;
  }

  process.once('exit', kill);
  await start();
  return {
    url: `redis://${host}:${port}`,
    host,
    port,
    start,
    stop,
    freeze() {
      child?.kill('SIGSTOP');
      return () => void child?.kill('SIGCONT');
    },
    async close() {
      await stop();
      process.off('exit', kill);
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
