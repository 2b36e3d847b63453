import { execFileSync } from 'node:child_process';
import { createOpenAI } from '@ai-sdk/openai';
import { createConversation } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { createVoice } from 'tool-mediator/voice';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { FindOrder } from '../../contracts/shop.js';
import { createShop } from '../../examples/shop/index.js';
import { recognize, startSpeechServer, synthesize } from '../../examples/speech/server.js';
import { lacksSpeech } from '../support/speech.js';

/** What the shop might say, right or wrong, so that its audio can be checked by transcribing it. */
const REPLIES = `#JSGF V1.0;
grammar replies;
<n> = one | two | three;
public <reply> = order <n> is (open | shipped | cancelled) | approval needed (cancel | find) order (id | i d) <n> say yes to allow it;`;

describe.skipIf(lacksSpeech('the voice tests on real audio'))('through @ai-sdk/openai', () => {
  let server: Awaited<ReturnType<typeof startSpeechServer>>;
  beforeAll(async () => {
    server = await startSpeechServer();
  });
  afterAll(() => server.close());

  async function run(utterances, script) {
    const openai = createOpenAI({ baseURL: server.baseURL, apiKey: 'none' });
    const model = scriptedModel(script);
    const shop = await createShop();
    const conversation = await createConversation({ model, mediator: shop });
    const played = [];
    const events = [];
    const voice = createVoice({
      conversation,
      transcription: openai.transcription('whisper-1'),
      speech: openai.speech('tts-1'),
      speechSettings: { outputFormat: 'wav' },
      listen: () => utterances.shift(),
      play: (audio) => played.push(audio),
      wakePhrase: 'hey shop',
    });
    voice.on((event) => events.push(event));
    await voice.run();
    const replies = [];
    for (const audio of played) replies.push(await recognize(audio, REPLIES));
    return { model, shop, replies, events: (type) => events.filter((event) => event.type === type) };
  }

  test.each(['rms', 'kal16'])(
    '"hey shop, where is order two" in the voice %s reaches FindOrder and comes back as audio',
    async (speaker) => {
      const { model, replies, events } = await run(
        [await synthesize('hey shop, where is order two', speaker)],
        [
          { tool: 'FindOrder', input: { id: 2 } },
          ([{ value }]) => `Order ${value.id} is **${value.status}**.`,
        ],
      );
      expect(model.requests[0].prompt).toMatchObject([
        { role: 'user', content: [{ text: 'where is order two' }] },
      ]);
      expect(events('tool').at(-1)).toMatchObject({
        toolName: 'FindOrder',
        state: 'done',
        output: { id: 2 },
      });
      expect(replies).toEqual(['order two is open']);
    },
  );

  test('silence, speech without the wake phrase and a broken recording send nothing', async () => {
    const silence = execFileSync('sox', '-V1 -D -n -r 16000 -b 16 -t wav - trim 0 1'.split(' '));
    const { model, events } = await run(
      [silence, new Uint8Array([1, 2, 3]), await synthesize('where is order two')],
      [],
    );
    expect(model.requests).toEqual([]);
    expect(events('error')).toMatchObject([{ source: 'transcription' }]);
    expect(events('ignored')).toMatchObject([{ text: 'where is order two' }]);
  });

  test.each([
    ['yes', 'cancelled'],
    ['no', 'open'],
  ])('the question is heard, and after a spoken %s the order is %s', async (answer, status) => {
    const { shop, replies } = await run(
      [await synthesize('hey shop, cancel order two'), await synthesize(answer)],
      [{ tool: 'CancelOrder', input: { id: 2 } }, []],
    );
    expect(replies.join(' ')).toMatch(/^approval needed cancel order i ?d two say yes to allow it$/);
    expect(await shop.request(FindOrder, { id: 2 })).toMatchObject({ status });
  });
});
