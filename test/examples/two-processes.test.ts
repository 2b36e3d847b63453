import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { lacksRedis, startRedis } from '../support/redis.js';

const run = (url) =>
  promisify(execFile)(process.execPath, ['--import', 'tsx', 'examples/two-processes/main.ts'], {
    env: { ...process.env, REDIS_URL: url },
  });

it('says what it needs when REDIS_URL is not set', async () => {
  await expect(run('')).rejects.toMatchObject({ code: 1, stderr: expect.stringContaining('set REDIS_URL') });
});

it.skipIf(lacksRedis('the two-process example'))('pays once, and shares one rate limit', async () => {
  const server = await startRedis();
  onTestFinished(server.close);
  const { stdout } = await run(server.url);
  expect(stdout.match(/pays out/g)).toHaveLength(1);
  const receipts = stdout.match(/has receipt .+/g);
  expect(receipts).toEqual([receipts[0], receipts[0]]);
  expect(stdout.match(/search ok/g)).toHaveLength(5);
  expect(stdout.match(/Too many calls/g)).toHaveLength(3);
});
