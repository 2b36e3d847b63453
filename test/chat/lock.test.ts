import { afterEach, expect, test, vi } from 'vitest';
import { bank, gate, pay } from './support.js';

afterEach(() => vi.useRealTimers());

/** A turn that is inside its first payment, and a way to send from "another process", which shares only the data. */
async function inTurn() {
  vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] });
  const [started, held] = [gate(), gate()];
  const app = bank({ during: () => started.open() ?? held });
  const { chat } = await app.open([pay(1), pay(2), 'Paid.']);
  const reply = chat.send('Go.');
  await started;
  const sendElsewhere = async () =>
    (await app.open(['Hello.'], { history: { ...app.history } })).chat.send('Hi.');
  return { ...app, reply, held, sendElsewhere };
}

test('a long turn keeps other processes out, and lets them in when it ends', async () => {
  const { reply, held, sendElsewhere } = await inTurn();
  await vi.advanceTimersByTimeAsync(600_000);
  await expect(sendElsewhere()).rejects.toMatchObject({ code: 'conflict' });
  held.open();
  expect([await reply, await sendElsewhere()]).toEqual(['Paid.', 'Hello.']);
});

test('a process that was frozen past its lease starts no more calls once another has taken a turn', async () => {
  const { reply, held, sendElsewhere, effects } = await inTurn();
  vi.setSystemTime(Date.now() + 16_000);
  expect(await sendElsewhere()).toBe('Hello.');
  held.open();
  await expect(reply).rejects.toThrow('Another process has taken over');
  expect(effects).toEqual([1]);
});

test('it goes on if nobody has', async () => {
  const { reply, held, effects } = await inTurn();
  vi.setSystemTime(Date.now() + 16_000);
  held.open();
  expect([await reply, effects]).toEqual(['Paid.', [1, 2]]);
});
