import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { check } from '../support/check.js';
import { startRedis } from '../support/redis.js';
import type { Listed, Order, Outcome } from './handovers/worker.js';
import { createProject, type Package } from './packages.js';

const TIMEOUT_MS = 120_000;

interface Worker {
  ask(order: Order): Promise<unknown>;
  stop(): void;
}

/** Checks that what a release writes, today's package reads. */
export async function checkHandovers(release: Package, today: Package): Promise<void> {
  const redis = await startRedis();
  const admin = new Redis(redis.url);
  const [old, now] = [startWorker(release), startWorker(today)];

  async function handOver(name: string, writer: Worker, reader: Worker): Promise<void> {
    await admin.flushall();
    const place = { folder: mkdtempSync(join(release.folder, '..', 'data-')), redisUrl: redis.url };
    const note = await writer.ask({ step: 'write', name, place });
    await reader.ask({ step: 'read', name, place, note });
  }

  try {
    for (const { name, reverse } of (await old.ask({ step: 'list' })) as Listed[]) {
      await check(name, () => handOver(name, old, now));
      if (reverse) await check(reverse, () => handOver(name, now, old));
    }
  } finally {
    old.stop();
    now.stop();
    admin.disconnect();
    await redis.close();
  }
}

/** Each build gets a process of its own: in one, they would share what the package keeps on `globalThis`. */
function startWorker(installed: Package): Worker {
  const cwd = createProject(installed);
  cpSync(new URL('handovers', import.meta.url), cwd, { recursive: true });
  const child = fork(join(cwd, 'worker.ts'), { cwd, execArgv: ['--import', 'tsx'] });
  const ended = new AbortController();
  child.once('exit', () => ended.abort());
  return {
    stop: () => void child.kill(),
    async ask(order) {
      // An answer that came late would be taken for the next order's.
      const timer = setTimeout(() => child.kill(), TIMEOUT_MS);
      try {
        if (child.connected) child.send(order);
        const [{ result, error }] = (await once(child, 'message', ended).catch(() => [
          { error: `The process of ${installed.name} crashed or hung.` },
        ])) as [Outcome];
        if (error) throw new Error(`${order.step} by ${installed.name}: ${error}`);
        return result;
      } finally {
        clearTimeout(timer);
      }
    },
  };
}
