import { scriptedModel } from 'tool-mediator/testing';
import { createVoice } from 'tool-mediator/voice';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { bank, gate, pay, refund } from '../chat/support.js';
import { bytes, haltingModel, never, setUp, synthesizer, transcriber } from './support.js';

afterEach(() => vi.restoreAllMocks());

describe('talk', () => {
  test('hears one utterance, with or without the wake phrase, and speaks its reply', async () => {
    const { voice, played, sent, said, effects } = await setUp({
      script: [pay(5), 'Paid. Anything else?', 'Bye.'],
      said: ['Pay five.', 'Hey, Shop! Nothing.', 'unheard'],
      wakePhrase: 'hey shop',
    });
    expect(await voice.talk()).toBe('Paid. Anything else?');
    expect(played).toEqual(['Paid.', 'Anything else?']);
    await voice.talk();
    expect([await sent(), said, effects]).toEqual([['Pay five.', 'Nothing.'], ['unheard'], [5]]);
  });

  test.each([[''], [' '], ['...'], ['[BLANK_AUDIO]'], ['(music) ♪'], [undefined]])(
    'silence sends nothing: %j',
    async (text) => {
      const { voice, model, chat, seen } = await setUp({
        said: [text === undefined ? text : 'hiss'],
        transcription: transcriber(() => text),
      });
      expect(await voice.talk()).toBeUndefined();
      expect([model.requests, await chat.messages(), seen('error')]).toEqual([[], [], []]);
    },
  );

  test('no bytes are not even transcribed', async () => {
    const { voice, transcription } = await setUp({ said: [''] });
    await voice.talk();
    expect(transcription.requests).toEqual([]);
  });

  test('passes on the settings, and meets no deprecated name of the SDK', async () => {
    const warnings = [vi.spyOn(console, 'warn'), vi.spyOn(process, 'emitWarning')];
    const { voice, speech, transcription } = await setUp({
      script: ['Hello.'],
      said: ['Hi'],
      speechSettings: { voice: 'nova' },
      transcriptionSettings: { providerOptions: { openai: { language: 'en' } } },
    });
    await voice.talk();
    expect(speech.requests).toMatchObject([{ text: 'Hello.', voice: 'nova' }]);
    expect(transcription.requests[0].providerOptions).toEqual({ openai: { language: 'en' } });
    expect(String(warnings.map(({ mock }) => mock.calls))).not.toMatch(
      /experimental_(transcribe|generateSpeech)/,
    );
  });

  test('a second talk or run is refused while one is under way', async () => {
    const utterance = gate();
    const { voice } = await setUp({ script: ['Hello.'], said: [() => utterance] });
    const first = voice.talk();
    await expect(voice.talk()).rejects.toMatchObject({ code: 'conflict' });
    await expect(voice.run()).rejects.toMatchObject({ code: 'conflict' });
    utterance.open('Hi');
    expect(await first).toBe('Hello.');
  });
});

describe('speech', () => {
  test('starts with the first finished sentence, and has no Markdown', async () => {
    // The model ends its reply only once the first sentence has been played.
    const heard = gate();
    const script = haltingModel(
      scriptedModel([]),
      '## Order\nIt is **open**. It',
      heard,
      ' [ships](https://a.test) soon',
    );
    const { voice, played } = await setUp({
      script,
      said: ['Hi'],
      onPlay: (text) => text === 'It is open.' && heard.open(),
    });
    await voice.talk();
    expect(played).toEqual(['Order', 'It is open.', 'It ships soon']);
  });

  test('what is written before a call is spoken while the call runs', async () => {
    const heard = gate();
    const { voice, played } = await setUp({
      app: bank({ during: () => heard }),
      script: [['One moment', pay(1)], 'Paid'],
      said: ['Pay'],
      onPlay: () => heard.open(),
    });
    await voice.talk();
    expect(played).toEqual(['One moment', 'Paid']);
  });

  test('one sentence plays at a time, and only the next is made meanwhile', async () => {
    const made = [];
    const { voice, speech, played } = await setUp({
      script: ['One. Two. Three. Four.'],
      said: ['Count'],
      async onPlay() {
        await new Promise(setImmediate);
        made.push(speech.requests.length - played.length);
      },
    });
    await voice.talk();
    expect(played).toEqual(['One.', 'Two.', 'Three.', 'Four.']);
    expect(Math.max(...made)).toBe(2);
  });
});

describe('modes', () => {
  const cues = Object.fromEntries(
    ['listening', 'thinking', 'calling-tool', 'idle'].map((status) => [status, bytes(status)]),
  );
  const systemOf = (request) =>
    request.prompt.filter(({ role }) => role === 'system').map(({ content }) => content);

  test('full leaves the prompt alone, and plays no cue', async () => {
    const { voice, model, played } = await setUp({ script: ['Hello.'], said: ['Hi'], cues });
    await voice.talk();
    expect([systemOf(model.requests[0]), played]).toEqual([[], ['Hello.']]);
  });

  test.each([
    [undefined, /^Your reply/],
    ['Be kind.', /^Be kind\.\n\nYour reply/],
    [{ role: 'system', content: 'Be kind.' }, /^Be kind\.,Your reply/],
  ])(
    'brief asks for short answers beside the system prompt %j, in its own turns only',
    async (system, start) => {
      const { voice, model, chat, played } = await setUp({
        script: [refund(1), 'Done.', 'Typed.'],
        said: ['Refund', 'yes'],
        mode: 'brief',
        chatOptions: { system },
      });
      await voice.run();
      await chat.send('Hello');
      const prompts = model.requests.map((request) => String(systemOf(request)));
      expect(prompts.map((prompt) => /short/.test(prompt))).toEqual([true, true, false]);
      expect(prompts[0]).toMatch(start);
      expect(JSON.stringify(await chat.messages())).not.toMatch(/short/);
      expect(played.at(-1)).toBe('Done.');
    },
  );

  test("sounds plays the application's cue at each change of status, and no speech", async () => {
    const { voice, played, speech, seen } = await setUp({
      script: [pay(1), 'Paid.'],
      // The cue is over before the microphone opens.
      said: [() => `Pay after ${played}`],
      onPlay: () => new Promise(setImmediate),
      mode: 'sounds',
      cues,
    });
    await voice.talk();
    expect(played).toEqual(['listening', 'thinking', 'calling-tool', 'thinking', 'idle']);
    expect([seen('heard', 'text'), speech.requests]).toEqual([['Pay after listening'], []]);
  });

  test('silent plays nothing, and needs neither speech nor play', async () => {
    const { voice, played } = await setUp({ script: ['Hello.'], said: ['Hi'], mode: 'silent', cues });
    expect([await voice.talk(), played]).toEqual(['Hello.', []]);
    const bare = await setUp({
      script: ['Hello.'],
      said: ['Hi'],
      mode: 'silent',
      speech: undefined,
      play: undefined,
    });
    expect(await bare.voice.talk()).toBe('Hello.');
  });
});

describe('on', () => {
  test("has listening and speaking beside the conversation's statuses, and the turn's events", async () => {
    const { voice, seen } = await setUp({ script: [pay(1), 'Paid.'], said: ['Pay'] });
    const statuses = [voice.status];
    voice.on(({ type }) => type === 'status' && statuses.push(voice.status));
    await voice.talk();
    expect(statuses.join(' ')).toBe('idle listening thinking calling-tool thinking responding speaking idle');
    expect(seen('status', 'status')).toEqual(statuses.slice(1));
    expect([seen('tool', 'state'), seen('text', 'text'), seen('finish', 'steps')]).toEqual([
      ['running', 'done'],
      ['Paid.'],
      [2],
    ]);
  });

  test('follows a typed turn without speaking it, until it is stopped', async () => {
    const { chat, seen, played, stopListening } = await setUp({ script: ['One.', 'Two.'] });
    await chat.send('Hi');
    stopListening();
    await chat.send('Hi');
    expect([seen('status', 'status'), played]).toEqual([['thinking', 'responding', 'idle'], []]);
  });

  test('a listener that fails is logged, and disturbs nothing', async () => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    const { voice, played } = await setUp({ script: ['Hello.'], said: ['Hi'] });
    voice.on(() => {
      throw new Error('No haptics');
    });
    await voice.talk();
    expect(played).toEqual(['Hello.']);
    expect(log.mock.calls[0][0]).toMatch(/listener failed/);
  });
});

describe('an abort', () => {
  test.each(['talk', 'run'])(
    'stops the speech and the turn of %s, even if play ignores it',
    async (method) => {
      const stop = new AbortController();
      const signals = [];
      const { voice, model, seen } = await setUp({
        script: haltingModel(scriptedModel([]), 'One. Two. Three', never(), ''),
        said: ['Count', 'unheard'],
        onPlay(_text, signal) {
          signals.push(signal);
          stop.abort('enough');
          return never();
        },
      });
      const [ending] = await Promise.allSettled([voice[method]({ signal: stop.signal })]);
      expect(ending).toEqual(
        method === 'talk' ? { status: 'rejected', reason: 'enough' } : { status: 'fulfilled' },
      );
      expect([...signals, model.requests[0].abortSignal].map(({ aborted }) => aborted)).toEqual([true, true]);
      expect([seen('finish', 'finishReason'), seen('error'), voice.status]).toEqual([
        ['aborted'],
        [],
        'idle',
      ]);
    },
  );

  test('stops a microphone that ignores it, and the next talk may begin at once', async () => {
    const stop = new AbortController();
    const isListening = gate();
    const { voice } = await setUp({ script: ['Hello.'], said: [() => isListening.open() ?? never(), 'Hi'] });
    const running = voice.run({ signal: stop.signal });
    await isListening;
    stop.abort();
    expect(await Promise.all([running, voice.talk()])).toEqual([undefined, 'Hello.']);
  });

  test('that came before opens no microphone', async () => {
    const { voice, said } = await setUp({ said: ['Hi'] });
    await voice.run({ signal: AbortSignal.abort() });
    await expect(voice.talk({ signal: AbortSignal.abort('early') })).rejects.toBe('early');
    expect(said).toEqual(['Hi']);
  });
});

describe('a failure in talk', () => {
  const broken = new Error('Broken');
  const fail = () => {
    throw broken;
  };

  test.each([
    ['listen', { said: [broken] }],
    ['transcription', { said: ['Hi'], transcription: transcriber(fail) }],
    ['conversation', { said: ['Hi'], script: [broken] }],
  ])('of %s is reported and thrown', async (source, options) => {
    const { voice, seen } = await setUp(options);
    await expect(voice.talk()).rejects.toBe(broken);
    expect([seen('error', 'source'), voice.status]).toEqual([[source], 'idle']);
  });

  test.each([
    ['speech', { speech: synthesizer(fail) }],
    ['play', { onPlay: fail }],
  ])('of %s is reported once, and the turn goes on', async (source, options) => {
    const { voice, seen, effects } = await setUp({
      script: [['Wait. ', pay(1)], 'Paid. Bye.'],
      said: ['Pay'],
      ...options,
    });
    expect(await voice.talk()).toMatch(/Bye/);
    expect([seen('error', 'source'), seen('error', 'error'), effects]).toEqual([[source], [broken], [1]]);
  });

  test('of speech is logged if nobody listens', async () => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    const { voice, stopListening } = await setUp({ script: ['Hello.'], said: ['Hi'], onPlay: fail });
    stopListening();
    await voice.talk();
    expect(log.mock.calls).toEqual([["tool-mediator: a voice's play failed:", broken]]);
  });

  test.each([[null], [new URL('http://127.0.0.1/a.wav')], [new ArrayBuffer(1)]])(
    'listen must give bytes, not %o',
    async (given) => {
      const { voice } = await setUp({ said: [given] });
      await expect(voice.talk()).rejects.toThrow('"listen" must give audio as a Uint8Array');
    },
  );
});

test.each([
  [{ conversation: Promise.resolve() }, '"conversation" must be the result of await createConversation'],
  [{ listen: undefined }, '"listen" is missing'],
  [{ speech: undefined }, `"speech" is missing. The mode 'full' needs it.`],
  [{ mode: 'sounds' }, `"cues" is missing. The mode 'sounds' needs it.`],
  [{ mode: 'quiet' }, `"mode" must be 'full', 'brief'`],
  [{ transcription: scriptedModel([]) }, '"transcription" must be a transcription model'],
  [{ wakeWord: 'hey' }, '"wakeWord" is not one of its fields'],
  [{ wakePhrase: '' }, '"wakePhrase" must be words'],
  [{ wakePhrase: [] }, '"wakePhrase" must be words'],
  [{ yesPhrases: ['ja', '.'] }, '"yesPhrases" must be a list of phrases'],
  [{ cues: { listen: bytes('a') } }, 'cues: "listen" is not one of its fields'],
  [{ cues: { idle: 'ding.wav' } }, 'cues: "idle" must be audio'],
])('a wrong option is refused by name: %#', async (wrong, message) => {
  const { chat: conversation } = await bank().open([]);
  const options = {
    conversation,
    transcription: transcriber(),
    speech: synthesizer(),
    listen() {},
    play() {},
  };
  expect(() => createVoice({ ...options, ...wrong })).toThrow(message);
});
