import type { ApprovalRequest, ConversationStatus, TurnEvent } from '../chat/turn/events.js';

/** What a voice is doing. `listening` includes transcribing, and `speaking` includes making the audio. */
export type VoiceStatus = ConversationStatus | 'listening' | 'speaking';

/** The part that failed. `speech` is the speech model, and `play` the application's function. */
export type FailureSource = 'listen' | 'transcription' | 'conversation' | 'speech' | 'play';

/** What `on` hears: the voice's own events, and those of the conversation's turns. */
export type VoiceEvent =
  | { readonly type: 'status'; readonly status: VoiceStatus }
  /** A message or an answer, without the wake phrase. */
  | { readonly type: 'heard'; readonly text: string }
  /** Words that were not acted on: they lack the wake phrase, or are only the wake phrase. */
  | { readonly type: 'ignored'; readonly text: string }
  /** An approval is asked for. In a mode without speech, the application must show `text`. */
  | { readonly type: 'question'; readonly text: string; readonly call: ApprovalRequest }
  | { readonly type: 'error'; readonly source: FailureSource; readonly error: unknown }
  | Exclude<TurnEvent, { type: 'status' }>;
