import { NoTranscriptGeneratedError } from 'ai';
import type { TurnOptions } from '../chat/conversation/turn-taker.js';
import type { ApprovalRequest, TurnEvent } from '../chat/turn/events.js';
import { untilAborted } from '../core/async/until-aborted.js';
import type { FailureSource, VoiceStatus } from './events.js';
import type { Listeners } from './listeners.js';
import { isAudio, type VoiceOptions } from './options.js';
import { afterWakePhrase, hasWords, isOneOf, isSilence } from './phrases.js';
import { questionText } from './question-text.js';
import type { Questions } from './questions.js';
import { sdkFunction } from './sdk.js';
import { Sentences, toParts } from './sentences.js';
import { Speaker } from './speaker.js';

const YES = ['yes', 'yes please'] as const;
const BE_BRIEF =
  'Your reply is read aloud. Keep it to a short sentence or so, with no lists, tables or Markdown.';
const NOT_SHOWN =
  'This mode does not read questions out, and nothing shows them, so a yes does not count. ' +
  'Show the text of the "question" event, with voice.on(listener).';

/** What a voice keeps from one `talk` or `run` to the next. */
export interface VoiceState {
  readonly options: VoiceOptions;
  readonly listeners: Listeners;
  readonly questions: Questions;
  status: VoiceStatus;
}

/** One `talk` or `run`: it hears utterances, decides what each is, and speaks what follows. */
export class Dialogue {
  /** The part that is running now. An error that is thrown is reported with this as its `source`. */
  stage: FailureSource = 'listen';
  readonly signal: AbortSignal;
  readonly #voice: VoiceState;
  readonly #speaker: Speaker;
  readonly #speaks: boolean;
  #isListening = false;
  /** The reply that is being spoken. There is none during a turn that the application began itself. */
  #reply: Sentences | undefined;

  constructor(voice: VoiceState, signal: AbortSignal) {
    const { mode = 'full' } = voice.options;
    this.signal = signal;
    this.#voice = voice;
    this.#speaks = mode === 'full' || mode === 'brief';
    this.#speaker = new Speaker(voice.options, signal, {
      onQuiet: () => this.#updateStatus(),
      onError: (source, error) => voice.listeners.report(source, error),
    });
  }

  /** The next utterance as text: empty for silence, and undefined at the end of the input. */
  async hear(): Promise<string | undefined> {
    try {
      return await this.#transcribeNext();
    } catch (error) {
      // What was lost may have been a no, so the next yes is not the answer.
      if (!this.signal.aborted) this.#voice.questions.reset();
      throw error;
    }
  }

  async #transcribeNext(): Promise<string | undefined> {
    const { listen, transcription, transcriptionSettings } = this.#voice.options;
    const { signal } = this;
    this.stage = 'listen';
    this.#isListening = true;
    this.#updateStatus();
    // The microphone must not pick up the cue.
    await this.#speaker.finish();
    const audio = await untilAborted(signal, () => listen(signal));
    if (audio === undefined) return undefined;
    if (!isAudio(audio))
      throw new TypeError('"listen" must give audio as a Uint8Array, or undefined at the end of the input.');
    if (audio.length === 0) return '';

    this.stage = 'transcription';
    try {
      const request = { ...transcriptionSettings, model: transcription, audio, abortSignal: signal };
      const { text } = await untilAborted(signal, () => sdkFunction('transcribe')(request));
      return isSilence(text) ? '' : text.trim();
    } catch (error) {
      if (NoTranscriptGeneratedError.isInstance(error)) return '';
      throw error;
    }
  }

  /** Acts on an utterance. Resolves to the model's reply, if the model was asked. */
  async respond(transcript: string, { isHandsFree }: { isHandsFree: boolean }): Promise<string | undefined> {
    const { options, questions, listeners } = this.#voice;
    const { conversation, wakePhrase = [], yesPhrases = YES } = options;
    const wakePhrases = [wakePhrase].flat();
    const afterWaking = afterWakePhrase(transcript, wakePhrases);
    const text = afterWaking ?? transcript;
    const isAddressed = afterWaking !== undefined || !isHandsFree || wakePhrases.length === 0;
    const isYes = questions.next !== undefined && isOneOf(text, yesPhrases);
    const call = questions.open;

    if (isSilence(text) || !(isAddressed || isYes || call)) {
      listeners.emit({ type: 'ignored', text: transcript });
      return undefined;
    }
    listeners.emit({ type: 'heard', text });
    this.stage = 'conversation';
    this.#isListening = false;

    let reply: string | undefined;
    if (call) {
      // Words without the wake phrase decline the call, but the model never reads them.
      const answers = questions.answer(
        call,
        isYes || { approved: false, reason: isAddressed ? text : undefined },
      );
      if (answers) reply = await this.#takeTurn((turn) => conversation.answer(answers, turn));
    } else {
      questions.reset();
      // With no question open, a yes approves nothing and is not sent. The question is asked again below.
      if (!isYes) reply = await this.#takeTurn((turn) => conversation.send(text, turn));
    }
    await this.#ask();
    return reply;
  }

  /** Asks about the first call that waits for approval, whatever was answered before. */
  askFromStart(): Promise<void> {
    this.#voice.questions.reset();
    return this.#ask();
  }

  /** Asks about the next call that waits for approval, if there is one. */
  async #ask(): Promise<void> {
    const { options, questions } = this.#voice;
    const call = questions.next;
    if (!call) return;
    this.signal.throwIfAborted();
    this.stage = 'speech';
    const text = options.question
      ? options.question(call)
      : questionText(call, options.yesPhrases?.[0] ?? YES[0]);
    if (typeof text !== 'string' || !hasWords(text))
      throw new TypeError('"question" must return the text to say.');
    await (this.#speaks ? this.#readOut(text, call) : this.#show(text, call));
  }

  /** A spoken question has been asked once it has been played to its end. */
  async #readOut(text: string, call: ApprovalRequest): Promise<void> {
    const { questions, listeners } = this.#voice;
    listeners.emit({ type: 'question', text, call });
    for (const part of toParts(text)) this.#speaker.say(part);
    this.#updateStatus();
    if (await this.#speaker.finish()) questions.markAsked(call);
  }

  /** Without speech, a listener must show the question. If any listener fails, it may not have been shown. */
  async #show(text: string, call: ApprovalRequest): Promise<void> {
    const { questions, listeners } = this.#voice;
    if (listeners.isEmpty) listeners.report('speech', new Error(NOT_SHOWN));
    else questions.markAsked(call);
    listeners.emit({ type: 'question', text, call }, () => questions.reset());
    this.#updateStatus();
    await this.#speaker.finish();
  }

  /** Stops listening, and waits for what is still being played. */
  async stopListening(): Promise<void> {
    this.#isListening = false;
    this.#updateStatus();
    await this.#speaker.finish();
  }

  /** Follows an event of the conversation. */
  follow(event: TurnEvent): void {
    // The model has stopped writing, for now or for good, so its last words need no space after them.
    const hasPaused = event.type === 'status' || event.type === 'tool' || event.type === 'step';
    if (event.type === 'text') this.#say(this.#reply?.add(event.text));
    else if (hasPaused) this.#say(this.#reply?.flush());
    this.#updateStatus();
  }

  async #takeTurn(begin: (options: TurnOptions) => Promise<string>): Promise<string> {
    const instructions = this.#voice.options.mode === 'brief' ? BE_BRIEF : undefined;
    this.#reply = this.#speaks ? new Sentences() : undefined;
    try {
      return await begin({ signal: this.signal, instructions });
    } finally {
      this.#reply = undefined;
      await this.#speaker.finish();
    }
  }

  #say(sentences: readonly string[] = []): void {
    if (!this.signal.aborted) for (const sentence of sentences) this.#speaker.say(sentence);
  }

  #updateStatus(): void {
    const { options, listeners } = this.#voice;
    let status: VoiceStatus = options.conversation.status;
    if (this.#isListening) status = 'listening';
    if (this.#speaker.isSpeaking) status = 'speaking';
    if (status === this.#voice.status) return;
    this.#voice.status = status;
    const cue = options.mode === 'sounds' && options.cues?.[status];
    if (cue) this.#speaker.cue(cue);
    listeners.emit({ type: 'status', status });
  }
}
