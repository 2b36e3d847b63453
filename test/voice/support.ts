import { createVoice } from 'tool-mediator/voice';
import { bank } from '../chat/support.js';

export const bytes = (text) => new TextEncoder().encode(text);
const textOf = (audio) => new TextDecoder().decode(audio);

/** An SDK model whose "audio" is text in UTF-8, so that a test can read what was said. */
function audioModel(generate) {
  const requests = [];
  async function doGenerate(request) {
    requests.push(request);
    const response = { timestamp: new Date(0), modelId: 'text' };
    return { ...(await generate(request)), segments: [], warnings: [], response };
  }
  return { specificationVersion: 'v3', provider: 'test', modelId: 'text', requests, doGenerate };
}

export const transcriber = (hear = (text) => text) =>
  audioModel(({ audio }) => ({ text: hear(textOf(audio)) }));
export const synthesizer = (say = (text) => text) => audioModel(({ text }) => ({ audio: bytes(say(text)) }));

/**
 * A voice on the bank. `said` is what the microphone gives, in order: text, an error to throw, or a function to
 * call for it. `onPlay` runs inside each `play`.
 */
export async function setUp({
  script = [],
  said = [],
  onPlay = () => {},
  chatOptions = {},
  app = bank(),
  ...options
}) {
  const { chat, model } = await app.open(script, chatOptions);
  const played = [];
  const events = [];
  const transcription = options.transcription ?? transcriber();
  const speech = options.speech ?? synthesizer();
  const voice = createVoice({
    conversation: chat,
    transcription,
    speech,
    async listen(signal) {
      const next = said.shift();
      const utterance = typeof next === 'function' ? await next(signal) : next;
      if (utterance instanceof Error) throw utterance;
      return typeof utterance === 'string' ? bytes(utterance) : utterance;
    },
    async play(audio, signal) {
      await onPlay(textOf(audio), signal);
      played.push(textOf(audio));
    },
    ...options,
  });
  const stopListening = voice.on((event) => events.push(event));
  const seen = (type, field) => events.filter((event) => event.type === type).map((event) => event[field]);
  const sent = async () =>
    (await chat.messages()).filter(({ role }) => role === 'user').map(({ content }) => content);
  return { ...app, voice, chat, model, said, played, transcription, speech, seen, sent, stopListening };
}

/** A model that writes `first`, and `rest` only once `more` has resolved. */
export function haltingModel(base, first, more, rest) {
  async function* parts() {
    yield { type: 'text-start', id: 't' };
    yield { type: 'text-delta', id: 't', delta: first };
    await more;
    yield { type: 'text-delta', id: 't', delta: rest };
    yield { type: 'text-end', id: 't' };
    yield { type: 'finish', finishReason: { unified: 'stop' }, usage: { inputTokens: {}, outputTokens: {} } };
  }
  const doStream = async (request) => {
    base.requests.push(request);
    return { stream: ReadableStream.from(parts()) };
  };
  return { ...base, doStream };
}

export const never = () => new Promise(() => {});
