// Talk to the sample shop, with no key. It needs: apt-get install flite pocketsphinx pocketsphinx-en-us sox
//   npx tsx examples/voice.ts                  a synthetic customer speaks
//   npx tsx examples/voice.ts one.wav two.wav  each file is one utterance
//   npx tsx examples/voice.ts --mic            microphone and speaker, until Ctrl-C
// Without --mic the replies are saved as WAV files, in --out FOLDER or a temporary one.
import { mkdir, mkdtemp, readFile, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { createOpenAI } from '@ai-sdk/openai';
import { createConversation } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { createVoice, type VoiceOptions } from 'tool-mediator/voice';
import { createShop } from './shop/index.js';
import { playAloud, record } from './speech/devices.js';
import { missingPackages, startSpeechServer, synthesize } from './speech/server.js';

const DEMO = ['Where is order one?', 'Hey shop, where is order two?', 'Hey shop, cancel order two.', 'Yes.'];

const { mic, out, files } = readArguments();
const devices = mic ? { listen: record, play: playAloud } : await fileDevices();
const server = await startSpeechServer();
// With a key, leave out baseURL, and use openai('gpt-5') for the conversation.
const openai = createOpenAI({ baseURL: server.baseURL, apiKey: 'none' });

let heard = '';
const voice = createVoice({
  conversation: await createConversation({ model: () => standIn(heard), mediator: await createShop() }),
  transcription: openai.transcription('whisper-1'),
  speech: openai.speech('tts-1'),
  speechSettings: { outputFormat: 'wav' },
  wakePhrase: 'hey shop',
  ...devices,
});

voice.on((event) => {
  if (event.type === 'heard') heard = event.text;
  if (event.type === 'heard' || event.type === 'ignored' || event.type === 'question')
    console.log(`${event.type}: ${event.text}`);
  if (event.type === 'tool')
    console.log(`  ${event.toolName} ${JSON.stringify(event.input)}: ${event.state}`);
  if (event.type === 'error') {
    console.error(`${event.source} failed: ${String(event.error).trim()}`);
    process.exitCode = 1;
  }
});

const stop = new AbortController();
process.once('SIGINT', () => stop.abort());
if (mic) console.log('Say "hey shop, where is order two" or "hey shop, cancel order two".');
await voice.run({ signal: stop.signal });
server.close();

/** Stands in for a language model, for one turn. Its replies are worded from the real results. */
function standIn(said: string) {
  const id = ['one', 'two', 'three'].findIndex((number) => said.endsWith(number)) + 1;
  const tool = said.startsWith('cancel') ? 'CancelOrder' : 'FindOrder';
  return scriptedModel([
    ...(id > 0 ? [{ tool, input: { id } }] : []),
    (results) => {
      const result = results.at(-1);
      if (!result) return 'Ask me about an order.';
      if (result.type === 'error-text') return String(result.value);
      if (result.tool === 'FindOrder')
        return `Order ${Object(result.value).id} is **${Object(result.value).status}**.`;
      return result.type === 'execution-denied' ? 'I have left it.' : 'It is cancelled.';
    },
  ]);
}

async function fileDevices(): Promise<Pick<VoiceOptions, 'listen' | 'play'>> {
  const utterances =
    files.length > 0 ? files.map((file) => () => readFile(file)) : DEMO.map((text) => () => synthesize(text));
  const folder = out ?? (await mkdtemp(join(tmpdir(), 'voice-')));
  await mkdir(folder, { recursive: true });
  let replies = 0;
  return {
    listen: () => utterances.shift()?.(),
    async play(audio) {
      const file = join(folder, `reply-${++replies}.wav`);
      await writeFile(file, audio);
      console.log(`  spoken to ${file}`);
    },
  };
}

function readArguments() {
  try {
    const options = { mic: { type: 'boolean' }, out: { type: 'string' } } as const;
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    if (values.mic && (values.out || positionals.length > 0))
      throw new Error('--mic takes no files and no --out.');
    const missing = missingPackages();
    if (missing.length > 0) throw new Error(`Install these first: apt-get install ${missing.join(' ')}`);
    return { ...values, files: positionals };
  } catch (error) {
    console.error(
      `${(error as Error).message}\nUsage: npx tsx examples/voice.ts [--mic | [--out FOLDER] FILE.wav ...]`,
    );
    process.exit(2);
  }
}
