import type {
  experimental_generateSpeech,
  experimental_transcribe,
  SpeechModel,
  TranscriptionModel,
} from 'ai';
import type { Conversation } from '../chat/conversation/create-conversation.js';
import type { ApprovalRequest } from '../chat/turn/events.js';
import { checkFields, type Rule } from '../core/setup/check-options.js';
import { isRecord } from '../core/setup/is-record.js';
import { checkOptions, FUNCTION } from '../core/setup/option-rules.js';
import type { VoiceStatus } from './events.js';
import { hasWords } from './phrases.js';

/** How a voice replies: in full, in short answers, with cues only, or not at all. */
export type VoiceMode = 'full' | 'brief' | 'sounds' | 'silent';

/** Options of `createVoice`. */
export interface VoiceOptions {
  readonly conversation: Conversation;
  readonly transcription: TranscriptionModel;
  /** Needed in the modes `full` and `brief`. */
  readonly speech?: SpeechModel | undefined;
  /** Records one utterance, from now on. No bytes are silence, and `undefined` is the end of the input. */
  readonly listen: (signal: AbortSignal) => Promise<Uint8Array | undefined> | Uint8Array | undefined;
  /** Plays audio, and resolves once it has been heard to its end. Needed in every mode but `silent`. */
  readonly play?: ((audio: Uint8Array, signal: AbortSignal) => unknown) | undefined;
  /** Default: `full`. */
  readonly mode?: VoiceMode | undefined;
  /** What a message must begin with in `run`, or several such phrases. Without it, all speech is sent. */
  readonly wakePhrase?: string | readonly string[] | undefined;
  /** The audio to play at each status in the mode `sounds`. A status that is left out has no sound. */
  readonly cues?: { readonly [Status in VoiceStatus]?: Uint8Array | undefined } | undefined;
  /** The answers that approve a call. Default: "yes" and "yes please". */
  readonly yesPhrases?: readonly string[] | undefined;
  /** Gives the text of the question about a call. Default: its name, every argument and its reason, in English. */
  readonly question?: ((call: ApprovalRequest) => string) | undefined;
  /** Passed to the SDK's `generateSpeech`: `voice`, `outputFormat`, `speed` and the like. */
  readonly speechSettings?:
    | Omit<Parameters<typeof experimental_generateSpeech>[0], 'model' | 'text' | 'abortSignal'>
    | undefined;
  /** Passed to the SDK's `transcribe`: `providerOptions`, `maxRetries` and the like. */
  readonly transcriptionSettings?:
    | Omit<Parameters<typeof experimental_transcribe>[0], 'model' | 'audio' | 'abortSignal'>
    | undefined;
}

const NEEDED_IN_MODE: Record<VoiceMode, readonly (keyof VoiceOptions)[]> = {
  full: ['speech', 'play'],
  brief: ['speech', 'play'],
  sounds: ['cues', 'play'],
  silent: [],
};

const AUDIO: Rule = [isAudio, 'audio, as a Uint8Array'];
const CUES: Record<VoiceStatus, Rule> = {
  idle: AUDIO,
  listening: AUDIO,
  thinking: AUDIO,
  'calling-tool': AUDIO,
  'awaiting-approval': AUDIO,
  responding: AUDIO,
  speaking: AUDIO,
};

const RULES: Record<keyof VoiceOptions, Rule> = {
  // The usual mistake is a missing `await`.
  conversation: [(given: Conversation | null) => given?.send, 'the result of await createConversation(…)'],
  transcription: [isAudioModel, "a transcription model, such as openai.transcription('whisper-1')"],
  speech: [isAudioModel, "a speech model, such as openai.speech('tts-1')"],
  listen: FUNCTION,
  play: FUNCTION,
  mode: [(mode: string) => Object.hasOwn(NEEDED_IN_MODE, mode), "'full', 'brief', 'sounds' or 'silent'"],
  wakePhrase: [(given) => arePhrases([given].flat()), "words, such as 'hey shop', or a list of such phrases"],
  cues: [isRecord, 'an object with audio for each status'],
  yesPhrases: [arePhrases, "a list of phrases, such as ['ja', 'ja bitte']"],
  question: FUNCTION,
  speechSettings: [isRecord, 'an object'],
  transcriptionSettings: [isRecord, 'an object'],
};

/** Refuses an option that is unknown or wrong, or that the mode needs and does not have. */
export function checkVoiceOptions(options: VoiceOptions): void {
  checkOptions('createVoice', options, RULES, ['conversation', 'transcription', 'listen']);
  checkFields('createVoice: cues', options.cues ?? {}, CUES);
  const { mode = 'full' } = options;
  const missing = NEEDED_IN_MODE[mode].find((name) => options[name] === undefined);
  if (missing) throw new TypeError(`createVoice: "${missing}" is missing. The mode '${mode}' needs it.`);
}

/** Whether a value is bytes. `instanceof` would refuse those of another realm, such as a frame. */
export function isAudio(value: unknown): value is Uint8Array {
  return Object.prototype.toString.call(value) === '[object Uint8Array]';
}

/** Language models have `doGenerate` too, and are told apart by `supportedUrls`. */
function isAudioModel(model: unknown): boolean {
  if (typeof model === 'string') return model !== '';
  return 'doGenerate' in Object(model) && !('doStream' in Object(model) && 'supportedUrls' in Object(model));
}

function arePhrases(given: unknown): boolean {
  return (
    Array.isArray(given) &&
    given.length > 0 &&
    given.every((each) => typeof each === 'string' && hasWords(each))
  );
}
