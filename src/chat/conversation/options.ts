import type { LanguageModel, streamText } from 'ai';
import { TO_TOOLS_OPTIONS, type ToToolsOptions } from '../../ai/options.js';
import type { Mediator } from '../../core/mediator.js';
import { BOOLEAN, checkOptions, MAX_TIMER_MS, TEXT, whole } from '../../core/setup/option-rules.js';
import type { History } from '../../stores/history.js';
import { memoryHistory } from '../../stores/memory/history.js';
import type { Home } from './turn.js';

type SdkOptions = Parameters<typeof streamText>[0];

/** Options of `createConversation`. It takes those of `toTools` as well. */
export interface ConversationOptions extends Omit<ToToolsOptions, 'session' | 'approvalTtlMs'> {
  readonly model: LanguageModel;
  readonly mediator: Mediator;
  /** The system prompt. It is not stored. */
  readonly system?: SdkOptions['system'];
  /** Where it is kept. Default: a memory history of its own. */
  readonly history?: History | undefined;
  /** Whether the model gets a tool that searches the caller's history. It needs a `caller`. Default: true. */
  readonly searchHistory?: boolean | undefined;
  /** Which of the caller's conversations to continue or begin. Default: a new one. */
  readonly id?: string | undefined;
  /** Signs approval requests, so that a call which is edited in storage does not run. */
  readonly approvalSecret?: string | Uint8Array | undefined;
  /** How many model requests one `send` or `answer` may make. Default: 20. */
  readonly maxSteps?: number | undefined;
  /** How many earlier turns the model reads. Default: 100. */
  readonly maxHistoryTurns?: number | undefined;
  /** How much of them it reads, as JSON. Default: 100,000. */
  readonly maxHistoryChars?: number | undefined;
  /** How long a stopped turn waits to learn how its running calls ended. Default: 2,000. */
  readonly graceMs?: number | undefined;
  /** Passed to `streamText`. */
  readonly settings?: Pick<
    SdkOptions,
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
}

/** A conversation's options, checked and with their defaults. */
export interface Setup extends Home {
  readonly mediator: Mediator;
  readonly toolOptions: ToToolsOptions;
  readonly searchHistory: boolean;
  readonly maxSteps: number;
  readonly maxHistoryTurns: number;
  readonly maxHistoryChars: number;
  readonly graceMs: number;
  /** What each `streamText` call gets. */
  readonly request: ConversationOptions['settings'] &
    Pick<SdkOptions, 'model' | 'system' | 'experimental_toolApprovalSecret'>;
}

/** Checks the options, and parts the conversation's own from those of its tools. */
export function toSetup(options: ConversationOptions): Setup {
  // A conversation is its own session, and its approvals last as long as its history.
  const { session: _session, approvalTtlMs: _approvalTtlMs, ...toolRules } = TO_TOOLS_OPTIONS;
  checkOptions(
    'createConversation',
    options,
    {
      model: [Boolean, "a model, such as openai('gpt-5')"],
      mediator: true,
      system: true,
      // The usual slip is a missing `await`.
      history: [
        (given: History | null) => given?.search,
        'memoryHistory(), await sqliteHistory(…) or another History',
      ],
      searchHistory: BOOLEAN,
      id: TEXT,
      approvalSecret: [(secret: string | null) => secret?.length, 'a string or bytes, and not empty'],
      maxSteps: whole(),
      maxHistoryTurns: whole(0),
      maxHistoryChars: whole(0),
      graceMs: whole(0, MAX_TIMER_MS),
      settings: true,
      ...toolRules,
    },
    ['model'],
  );
  const {
    model,
    mediator,
    system,
    history = memoryHistory(),
    searchHistory = true,
    id = crypto.randomUUID(),
    approvalSecret,
    maxSteps = 20,
    maxHistoryTurns = 100,
    maxHistoryChars = 100_000,
    graceMs = 2_000,
    settings,
    ...toolOptions
  } = options;
  return {
    mediator,
    toolOptions,
    history,
    searchHistory,
    id,
    caller: toolOptions.caller,
    maxSteps,
    maxHistoryTurns,
    maxHistoryChars,
    graceMs,
    request: { ...settings, model, system, experimental_toolApprovalSecret: approvalSecret },
  };
}
