import { openai } from '@ai-sdk/openai';
import type { Conversation, ConversationStatus } from 'tool-mediator/ai';
import { createVoice } from 'tool-mediator/voice';
import { expectTypeOf } from 'vitest';

declare const conversation: Conversation;
const options = { conversation, transcription: openai.transcription('whisper-1'), listen: () => undefined };
const voice = createVoice({ ...options, speech: openai.speech('tts-1'), speechSettings: { voice: 'nova' } });

expectTypeOf(voice.status).toEqualTypeOf<ConversationStatus | 'listening' | 'speaking'>();
expectTypeOf(voice.talk()).toEqualTypeOf<Promise<string | undefined>>();
voice.on((event) => {
  if (event.type === 'question') expectTypeOf(event.call.toolName).toBeString();
});

// @ts-expect-error A language model does not transcribe.
createVoice({ ...options, transcription: openai('gpt-5') });
// @ts-expect-error There is no such status.
createVoice({ ...options, cues: { listen: new Uint8Array() } });
// @ts-expect-error The voice sets the text.
createVoice({ ...options, speechSettings: { text: 'Hello' } });
