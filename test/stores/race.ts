import { fork } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished } from 'vitest';

/** Has 4 processes on one store each make 250 duplicate calls and 250 limited ones, all at once. */
export async function expectOneEffectAndOneLimit(url: string) {
  const racers = Array.from({ length: 4 }, () =>
    fork(new URL('racer.ts', import.meta.url), [url], { execArgv: ['--import', 'tsx'] }),
  );
  onTestFinished(() => {
    for (const racer of racers) racer.kill();
  });
  const hear = async (racer) => {
    const died = once(racer, 'close').then(([code]) =>
      Promise.reject(new Error(`A racer exited with ${code}.`)),
    );
    return (await Promise.race([once(racer, 'message'), died]))[0];
  };
  await Promise.all(racers.map(hear));
  const hearing = racers.map(hear);
  for (const racer of racers) racer.send('go');
  const reports = await Promise.all(hearing);

  const effects = reports.flatMap((report) => report.effects);
  const searches = reports.flatMap((report) => report.searches);
  expect(effects).toHaveLength(1);
  expect(reports.flatMap((report) => report.receipts)).toEqual(Array(1_000).fill(effects[0]));
  expect(searches.filter((search) => search === 'ok')).toHaveLength(300);
  expect(searches.filter((search) => search === 'rate_limited')).toHaveLength(700);
}
