import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { prose, refund, streamingModel } from '../chat/support.js';
import { setUp, transcriber } from './support.js';

afterEach(() => vi.useRealTimers());

test('sends what follows the wake phrase, until listen gives undefined', async () => {
  const said = ['Nice day.', 'Hey shop, hello.', '', 'Hey shop.', 'I said hey shop to it', 'HEY SHOP bye'];
  const { voice, sent, seen, played, transcription } = await setUp({
    script: ['Hi.', 'Bye.'],
    said,
    wakePhrase: 'hey shop',
  });
  await voice.run();
  expect([await sent(), played]).toEqual([
    ['hello.', 'bye'],
    ['Hi.', 'Bye.'],
  ]);
  expect(seen('ignored', 'text')).toEqual(['Nice day.', 'Hey shop.', 'I said hey shop to it']);
  // As the docs warn, the transcriber hears it all.
  expect(transcription.requests).toHaveLength(5);
  // What is ignored does not make an indicator flicker.
  expect(seen('status', 'status').join(' ')).toBe(
    `${'listening thinking responding speaking idle '.repeat(2)}listening idle`,
  );
});

test('without a wake phrase, all speech is sent', async () => {
  const { voice, sent } = await setUp({ script: ['Hi.', 'Good.'], said: ['Hello', 'yes'] });
  await voice.run();
  expect(await sent()).toEqual(['Hello', 'yes']);
});

test('words without the wake phrase never reach the model or the history', async () => {
  const nearMiss = fc.constantFrom(
    '',
    'hey ',
    'shop ',
    'hey shopping ',
    'they shop ',
    'oh hey shop ',
    'shop hey ',
    'no ',
    'yes ',
  );
  const overheard = fc
    .tuple(nearMiss, fc.string({ unit: 'grapheme' }))
    .map(([start, rest]) => `${start}PRIVATE ${rest}`);
  const addressed = fc.constantFrom('hey shop, ask', 'Hey Shop! refund', 'hey shop', 'yes', '[BLANK_AUDIO]');
  let requests = 0;
  let declines = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(overheard, addressed), { minLength: 3, maxLength: 10 }),
      fc.constantFrom('full', 'brief', 'silent'),
      async (said, mode) => {
        const call = { type: 'tool-call', toolCallId: 'c', toolName: 'Refund', input: '{"cents":1}' };
        const script = streamingModel(({ prompt }) =>
          prompt.at(-1).content[0].text === 'refund' ? [call, call] : prose('text', 'Fine.'),
        );
        const { voice, model, chat, seen } = await setUp({
          script,
          said: [...said],
          mode,
          wakePhrase: 'hey shop',
        });
        await voice.run();
        expect(JSON.stringify([model.requests, await chat.messages()])).not.toMatch(/private/i);
        expect(seen('error', 'error')).toEqual([]);
        requests += model.requests.length;
        declines += seen('tool', 'state').filter((state) => state === 'declined').length;
      },
    ),
    { seed: 1, numRuns: 100 },
  );
  expect(requests).toBeGreaterThan(50);
  expect(declines).toBeGreaterThan(10);
});

test('reports a failure of each part, and goes on', async () => {
  const failOn = (word) => (text) => {
    if (text.includes(word)) throw new Error(word);
    return text;
  };
  const { voice, seen, played } = await setUp({
    script: [new Error('provider'), 'Unplayable. Dropped.', 'Hello.'],
    said: [new Error('microphone'), 'garbled', 'one', 'two', 'three'],
    transcription: transcriber(failOn('garbled')),
    onPlay: failOn('Unplayable'),
  });
  await voice.run();
  expect(seen('error', 'source')).toEqual(['listen', 'transcription', 'conversation', 'play']);
  expect(played).toEqual(['Hello.']);
});

/** Runs on a fake clock, and returns the waits between one `listen` and the next. */
async function waitsBetween(utterances, options = {}) {
  const times = [];
  const said = [...utterances, undefined].map((utterance) => () => times.push(Date.now()) && utterance);
  const { voice } = await setUp({ said, wakePhrase: 'hey shop', ...options });
  vi.useFakeTimers();
  await Promise.all([voice.run(), vi.advanceTimersByTimeAsync(60_000)]);
  return times.slice(1).map((time, index) => time - times[index]);
}

test('does not spin on a dead microphone, and is quick again once it works', async () => {
  const dead = new Error('No device');
  expect(await waitsBetween([...Array(7).fill(dead), 'chatter', dead])).toEqual([
    250, 500, 1000, 2000, 4000, 5000, 5000, 0, 250,
  ]);
});

test('does not spin on a dead transcriber', async () => {
  const transcription = transcriber(() => {
    throw new Error('Bad key');
  });
  expect(await waitsBetween(['a', 'b', 'c'], { transcription })).toEqual([250, 500, 1000]);
});

test('does not spin on a muted microphone', async () => {
  expect(await waitsBetween(['', '', ''])).toEqual([50, 50, 50]);
});

test('an abort ends the wait after a failure, and leaves no timer', async () => {
  const { voice } = await setUp({ said: [new Error('No device')] });
  vi.useFakeTimers();
  const stop = new AbortController();
  const running = voice.run({ signal: stop.signal });
  await vi.advanceTimersByTimeAsync(1);
  expect([voice.status, vi.getTimerCount()]).toEqual(['idle', 1]);
  stop.abort();
  await running;
  expect(vi.getTimerCount()).toBe(0);
});

test('goes on listening when a question cannot be played', async () => {
  const onPlay = () => Promise.reject(new Error('No speaker'));
  const { voice, sent, effects } = await setUp({
    script: [refund(1), 'Hi.'],
    said: ['Refund', 'yes', 'Hello'],
    onPlay,
  });
  await voice.run();
  expect([await sent(), effects]).toEqual([['Refund', 'Hello'], []]);
});
