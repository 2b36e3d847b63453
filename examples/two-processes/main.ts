// Two copies of one application share a Redis: a refund happens once, and a rate limit covers both.
//   REDIS_URL=redis://localhost:6379 npx tsx examples/two-processes/main.ts
import { fork } from 'node:child_process';

const url = process.env.REDIS_URL;
if (!url) {
  console.error('Start a redis-server, then set REDIS_URL, for example to redis://localhost:6379.');
  process.exit(1);
}

// A prefix for this run alone, so that the example can be run again at once.
const prefix = `two-processes:${crypto.randomUUID()}:`;
for (const name of ['A', 'B']) {
  fork(new URL('app.ts', import.meta.url), [name, prefix]).on('exit', (code) => {
    if (code !== 0) process.exitCode = 1;
  });
}
