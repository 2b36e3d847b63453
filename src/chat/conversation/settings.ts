import type { streamText } from 'ai';
import { isRecord } from '../../core/setup/is-record.js';

/** The options of `streamText` that a conversation passes on. */
export type ModelSettings = Pick<
  Parameters<typeof streamText>[0],
  | 'maxOutputTokens'
  | 'temperature'
  | 'topP'
  | 'topK'
  | 'presencePenalty'
  | 'frequencyPenalty'
  | 'stopSequences'
  | 'seed'
  | 'maxRetries'
  | 'headers'
  | 'providerOptions'
  | 'experimental_telemetry'
>;

/** The options of `streamText` that a conversation sets itself, each with what to use in its place. */
const RESERVED: Readonly<Record<string, string>> = {
  model: 'the option model',
  system: 'the option system',
  instructions: 'the option system',
  prompt: 'send',
  messages: 'send',
  tools: 'the option tools',
  abortSignal: "a turn's signal",
  stopWhen: 'the option maxSteps',
  prepareStep: 'functions for model and system, or maxHistoryChars',
  onStepFinish: 'on(listener)',
  onError: 'the error that a turn throws',
  experimental_onToolCallStart: 'on(listener)',
  experimental_onToolCallFinish: 'on(listener)',
  experimental_repairToolCall: 'the option repair',
  experimental_toolApprovalSecret: 'the option approvalSecret',
  // AI SDK 7's names for the same hooks, which would win over the conversation's own.
  onStepEnd: 'on(listener)',
  onToolExecutionStart: 'on(listener)',
  onToolExecutionEnd: 'on(listener)',
  repairToolCall: 'the option repair',
};

/** Refuses a setting that would be ignored, or would keep the conversation from recording its calls. */
export function checkSettings(owner: string, settings: unknown): void {
  if (settings == null) return;
  if (!isRecord(settings)) throw new TypeError(`${owner}: "settings" must be an object.`);
  const reserved = Object.keys(RESERVED).find((name) => settings[name] !== undefined);
  if (!reserved) return;
  throw new TypeError(
    `${owner}: "settings.${reserved}" cannot be set, because a conversation runs the loop itself. Use ${RESERVED[reserved]}.`,
  );
}
