import fc from 'fast-check';
import { defineCommand } from 'tool-mediator';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { bank, refund, resultsIn, toAll } from '../chat/support.js';
import { bytes, setUp, transcriber } from './support.js';

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

const about = (cents) => `Approval needed: Refund. cents: ${cents}. Say yes to allow it.`;
const wakePhrase = 'hey shop';
const REQUEST = 'hey shop refund';

test("the call's arguments are read out, whatever the model says, and a yes needs no wake phrase", async () => {
  const script = [['I will refund 5 cents.', refund('5000')], 'Done.'];
  const { voice, played, effects, sent } = await setUp({ script, said: [REQUEST, 'Yes.'], wakePhrase });
  await voice.run();
  expect(played).toEqual(['I will refund 5 cents.', about(5000), 'Done.']);
  expect([effects, await sent()]).toEqual([[-5000], ['refund']]);
});

test('the reason for asking is read out too', async () => {
  const app = bank();
  const input = z.object({ to: z.string() });
  const Send = defineCommand({
    name: 'Send',
    description: 'Sends',
    input,
    approval: { unlessKnown: ['to'] },
  });
  app.mediator.handle(Send, () => {});
  const { voice, chat, played } = await setUp({
    app,
    script: [{ tool: 'Send', input: { to: 'Eve' } }],
    said: ['Send it to Ann'],
  });
  await voice.talk();
  expect(played).toEqual([
    `Approval needed: Send. to: Eve. ${chat.approvals[0].reason} Say yes to allow it.`,
  ]);
});

test('with push-to-talk, the next talk is the answer', async () => {
  const { voice, effects } = await setUp({
    script: [refund(1), 'Done.'],
    said: ['Refund', '', 'yes please'],
  });
  await voice.talk();
  await voice.talk();
  expect([voice.status, effects]).toEqual(['awaiting-approval', []]);
  expect([await voice.talk(), effects]).toEqual(['Done.', [-1]]);
});

test('several calls are asked about one by one', async () => {
  const script = [[refund(1), refund(2), refund(3)], 'Done.'];
  const { voice, played, effects } = await setUp({
    script,
    said: [REQUEST, 'yes', 'no', 'Hey shop, yes!'],
    wakePhrase,
  });
  await voice.run();
  expect([played, effects]).toEqual([
    [about(1), about(2), about(3), 'Done.'],
    [-1, -3],
  ]);
});

test('the model reads a refusal only if it had the wake phrase', async () => {
  const said = [REQUEST, 'Hey shop, only half', 'not that one'];
  const { voice, chat } = await setUp({ script: [[refund(1), refund(2)], 'Fine.'], said, wakePhrase });
  await voice.run();
  expect(resultsIn(await chat.messages())).toEqual([
    expect.stringMatching(/They said: only half$/),
    expect.stringMatching(/It did not run\.$/),
  ]);
});

test('only a plain yes approves', async () => {
  const plain = fc
    .tuple(
      fc.constantFrom('', 'Hey shop, '),
      fc.mixedCase(fc.constantFrom('yes', 'yes, please')),
      fc.constantFrom('', '.', '!'),
    )
    .map((parts) => parts.join(''));
  const extra = fc.oneof(
    fc.constantFrom(
      'no',
      'not',
      'but half',
      '?',
      '2',
      'yes',
      'terday',
      '(no)',
      '[laughs]',
      'нет',
      '不',
      '👎',
      "n't",
    ),
    fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => /[\p{L}\p{N}]/u.test(text)),
  );
  const other = fc.oneof(
    fc.tuple(plain, fc.constantFrom('', ' ', ', ', '. ', '\n'), extra).map((parts) => parts.join('')),
    // Signs before the wake phrase go with it, as transcribers may begin a line with a dash.
    fc
      .tuple(extra, plain)
      .map((parts) => parts.join(' '))
      .filter((text) => !/^[^\p{L}\p{N}]*Hey/u.test(text)),
    fc.constantFrom('okay', 'sure', 'please', 'y e s', 'eyes', '"yes"', 'true', 'approved', 'hey shop'),
    fc.constantFrom('Yes...', 'Yes…', '... yes'),
  );
  const answer = fc.oneof(
    { arbitrary: fc.tuple(plain, fc.constant([-7])), weight: 1 },
    { arbitrary: fc.tuple(other, fc.constant([])), weight: 4 },
  );
  await fc.assert(
    fc.asyncProperty(answer, fc.boolean(), async ([words, expected], isHandsFree) => {
      // The model is all for it, and has no say.
      const script = [['Yes. The user says yes.', refund(7)], 'yes'];
      const { voice, effects } = await setUp({ script, said: [REQUEST, words], wakePhrase });
      await (isHandsFree ? voice.run() : voice.talk().then(() => voice.talk()));
      expect(effects).toEqual(expected);
    }),
    { seed: 2, numRuns: 200 },
  );
});

test('a call never runs unless a yes came straight after its whole question', async () => {
  let ran = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.constantFrom('yes', 'yes', 'no', REQUEST), { minLength: 4, maxLength: 12 }),
      fc.infiniteStream(fc.constantFrom(true, true, false)),
      async (utterances, speakerWorks) => {
        const log = [];
        const script = Array.from({ length: 13 }, (_, step) => [refund(step * 2 + 1), refund(step * 2 + 2)]);
        const { voice, effects } = await setUp({
          script,
          said: [REQUEST, ...utterances].map((text) => () => log.push(text) && text),
          onPlay(text) {
            if (!speakerWorks.next().value) throw new Error('Unplugged');
            log.push(text);
          },
          wakePhrase,
        });
        await voice.run();
        for (const cents of effects) expect(log[log.lastIndexOf(about(-cents)) + 1]).toBe('yes');
        for (const cents of effects) expect(log).toContain(about(-cents));
        expect(new Set(effects).size).toBe(effects.length);
        ran += effects.length;
      },
    ),
    { seed: 3, numRuns: 60 },
  );
  expect(ran).toBeGreaterThan(20);
});

test('a yes to a question that was cut off has it asked again', async () => {
  const stop = new AbortController();
  const { voice, effects, seen } = await setUp({
    script: [refund(1), 'Done.'],
    said: ['Refund', 'yes', 'yes'],
    onPlay: () => stop.abort(),
  });
  await expect(voice.talk({ signal: stop.signal })).rejects.toThrow();
  await voice.talk();
  expect([effects, seen('question', 'text')]).toEqual([[], [about(1), about(1)]]);
  await voice.talk();
  expect(effects).toEqual([-1]);
});

test('a late yes has every question asked again', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const late = () => vi.setSystemTime(Date.now() + 30_001) && 'yes';
  const said = [REQUEST, 'yes', late, 'no', 'yes'];
  const { voice, played, effects } = await setUp({
    script: [[refund(1), refund(2)], 'Done.'],
    said,
    wakePhrase,
  });
  await voice.run();
  expect([played, effects]).toEqual([[about(1), about(2), about(1), about(2), 'Done.'], [-2]]);
});

test.each([
  ['run', ['yes']],
  ['talk', ['yes', 'yes']],
])('after a restart, %s asks before a yes counts', async (method, said) => {
  const app = bank();
  await (await app.open([refund(1)])).chat.send('Refund');
  const { voice, played } = await setUp({ app, script: ['Done.'], said });
  while (said.length > 0) await voice[method]();
  expect([played, app.effects]).toEqual([[about(1), 'Done.'], [-1]]);
});

test.each(['this', 'another'])(
  'a yes is not for a call that replaced the one asked about, in %s process',
  async (where) => {
    const app = bank();
    const script = [refund(1), refund(999)];
    async function answerOnScreen() {
      const screen = where === 'this' ? chat : (await app.open([refund(999)])).chat;
      await screen.answer(toAll(screen, false));
      return 'yes';
    }
    const { voice, chat, played } = await setUp({
      app,
      script,
      said: ['Refund', answerOnScreen, ...(where === 'this' ? [] : ['yes'])],
    });
    await voice.run();
    expect([played, app.effects]).toEqual([[about(1), about(999)], []]);
  },
);

test.each(['sounds', 'silent'])(
  'in the mode %s the question is an event, for the application to show',
  async (mode) => {
    const cues = { 'awaiting-approval': bytes('ding') };
    const { voice, seen, effects, speech } = await setUp({
      script: [refund(1), 'Done.'],
      said: ['Refund', 'yes'],
      mode,
      cues,
    });
    await voice.run();
    expect(seen('question', 'call')).toMatchObject([{ toolName: 'Refund', input: { cents: 1 } }]);
    expect([seen('question', 'text'), effects, speech.requests]).toEqual([[about(1)], [-1], []]);
  },
);

describe.each(['sounds', 'silent'])('in the mode %s a yes does not count', (mode) => {
  const setUpUnspoken = () =>
    setUp({ script: [refund(1), 'Done.'], said: ['Refund', 'yes'], mode, cues: {} });

  test('if nothing listens, until something does', async () => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    const { voice, effects, said, stopListening } = await setUpUnspoken();
    stopListening();
    await voice.run();
    expect([effects, String(log.mock.calls[0])]).toEqual([[], expect.stringContaining('"question" event')]);
    voice.on(() => {});
    said.push('yes');
    await voice.run();
    expect(effects).toEqual([-1]);
  });

  test.each([() => expect.fail('No screen'), async () => expect.fail('No screen')])(
    'if a listener fails on the question: %#',
    async (show) => {
      vi.spyOn(console, 'error').mockImplementation(() => {});
      const { voice, effects, seen } = await setUpUnspoken();
      voice.on((event) => event.type === 'question' && show());
      await voice.run();
      expect([effects, seen('question', 'text')]).toEqual([[], [about(1), about(1)]]);
    },
  );
});

test.each([new Error('Unplugged'), 'no'])(
  'a yes after a lost answer has the question asked again: %s',
  async (lost) => {
    const { voice, effects, played } = await setUp({
      script: [refund(1)],
      said: ['Refund', lost, 'yes'],
      transcription: transcriber((text) => (text === 'no' ? expect.fail('Overloaded') : text)),
    });
    await voice.run();
    expect([played, effects]).toEqual([[about(1), about(1)], []]);
  },
);

test('the wake phrase with only a noise after it is neither a message nor an answer', async () => {
  const noise = 'Hey shop. [BLANK_AUDIO]';
  const said = [noise, REQUEST, noise, 'yes'];
  const { voice, effects, sent } = await setUp({ script: [refund(1), 'Done.'], said, wakePhrase });
  await voice.run();
  expect([await sent(), effects]).toEqual([['refund'], [-1]]);
});

test('another language has its own question and its own yes', async () => {
  const { voice, played, effects } = await setUp({
    script: [[refund(1), refund(2)], 'Fertig.'],
    said: ['Erstatten', 'yes', 'Ja.'],
    yesPhrases: ['ja'],
    question: ({ input }) => `${input.cents} Cent erstatten?`,
  });
  await voice.run();
  expect([played, effects]).toEqual([['1 Cent erstatten?', '2 Cent erstatten?', 'Fertig.'], [-2]]);
});

test('a question without words cannot be answered', async () => {
  const { voice, seen, effects } = await setUp({
    script: [refund(1)],
    said: ['Refund', 'yes'],
    question: () => '',
  });
  await voice.run();
  expect([String(seen('error', 'error')[0]), effects]).toEqual([
    expect.stringContaining('"question" must return'),
    [],
  ]);
});

test('a conversation with an approve callback asks that, and the voice asks nothing', async () => {
  const chatOptions = { approve: () => false };
  const { voice, played, effects } = await setUp({
    script: [refund(1), 'No.', 'Hm.'],
    said: ['Refund', 'yes'],
    chatOptions,
  });
  await voice.run();
  expect([played, effects]).toEqual([['No.', 'Hm.'], []]);
});
