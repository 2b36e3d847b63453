export { createVoice, type Voice } from './create-voice.js';
export type { VoiceEvent, VoiceStatus } from './events.js';
export type { VoiceMode, VoiceOptions } from './options.js';
