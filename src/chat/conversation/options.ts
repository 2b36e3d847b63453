import type { LanguageModel, streamText, ToolSet } from 'ai';
import { TO_TOOLS_OPTIONS, type ToToolsOptions } from '../../ai/options.js';
import type { Caller } from '../../core/contracts/context.js';
import type { Mediator } from '../../core/mediator.js';
import { checkFields, type Rule } from '../../core/setup/check-options.js';
import { isRecord } from '../../core/setup/is-record.js';
import { BOOLEAN, MAX_TIMER_MS, TEXT, whole } from '../../core/setup/option-rules.js';
import type { History } from '../../stores/history.js';
import { memoryHistory } from '../../stores/memory/history.js';
import type { HistoryLimits } from '../prompt/trim.js';
import type { Address } from '../turn/turn.js';
import { checkSettings, type ModelSettings } from './settings.js';

/** A system prompt, in any form that the SDK takes. */
export type System = Parameters<typeof streamText>[0]['system'];

/** Whose conversation a turn is in, and which. */
export interface TurnContext {
  readonly caller: Caller | undefined;
  readonly id: string;
}

/** A value, or a function that is asked for it at each `send` and `answer`. */
type PerTurn<Value> = Value | ((turn: TurnContext) => Value | Promise<Value>);

/** Options of `createConversation`. It takes those of `toTools` as well. */
export interface ConversationOptions extends Omit<ToToolsOptions, 'session' | 'approvalTtlMs'> {
  readonly model: PerTurn<LanguageModel>;
  readonly mediator: Mediator;
  /** The system prompt. It is not stored. */
  readonly system?: PerTurn<System>;
  /** More AI SDK tools: your own, or a provider's. They do not pass the mediator's pipeline. */
  readonly tools?: ToolSet | undefined;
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
  /** How many earlier turns the model reads at most. Default: 100. */
  readonly maxHistoryTurns?: number | undefined;
  /** How much of them it reads at most, in characters of text. Default: 100,000. */
  readonly maxHistoryChars?: number | undefined;
  /** How long a stopped turn waits to learn how its running calls ended. Default: 2,000. */
  readonly graceMs?: number | undefined;
  /** How long a conversation stays locked after the process that runs its turn has died. Default: 15,000. */
  readonly leaseMs?: number | undefined;
  /** Passed to `streamText`. */
  readonly settings?: ModelSettings;
}

/** A conversation's options, checked and with their defaults. */
export interface Setup
  extends Address,
    HistoryLimits,
    Pick<ConversationOptions, 'model' | 'mediator' | 'system' | 'approvalSecret' | 'settings'> {
  readonly tools: ToolSet;
  readonly toolOptions: ToToolsOptions;
  readonly searchHistory: boolean;
  readonly maxSteps: number;
  readonly graceMs: number;
  readonly leaseMs: number;
  /** Whether whole results are stored beside the model's copies, for a UI that is reloaded. */
  readonly keepsOutputs?: boolean;
}

// A conversation is its own session, and its approvals last as long as its history.
const { session: _session, approvalTtlMs: _approvalTtlMs, ...TOOL_RULES } = TO_TOOLS_OPTIONS;

/** What each option of a conversation must be. */
export const CONVERSATION_OPTIONS: Record<keyof ConversationOptions, Rule> = {
  model: [
    (model) => model && !isPromise(model),
    "a model, such as openai('gpt-5'), or a function that returns one",
  ],
  mediator: true,
  system: [isSystem, 'text, system messages, or a function that returns them'],
  tools: [(tools) => isRecord(tools) && !isPromise(tools), 'a record of AI SDK tools'],
  // The usual mistake is a missing `await`.
  history: [
    (given: History | null) => given?.search,
    'memoryHistory(), await sqliteHistory(…) or another History',
  ],
  searchHistory: BOOLEAN,
  id: TEXT,
  approvalSecret: [(secret: string | null) => secret?.length, 'a string or bytes, and not empty'],
  maxSteps: /* @__PURE__ */ whole(),
  maxHistoryTurns: /* @__PURE__ */ whole(0),
  maxHistoryChars: /* @__PURE__ */ whole(0),
  graceMs: /* @__PURE__ */ whole(0, MAX_TIMER_MS),
  leaseMs: /* @__PURE__ */ whole(100, MAX_TIMER_MS),
  settings: true,
  ...TOOL_RULES,
};

/** Checks the options, and separates the conversation's own from those of its tools. */
export function toSetup(owner: string, options: ConversationOptions): Setup {
  checkFields(owner, options ?? {}, CONVERSATION_OPTIONS);
  if (options?.model === undefined) throw new TypeError(`${owner}: "model" is missing.`);
  const {
    model,
    mediator,
    system,
    tools = {},
    history = memoryHistory(),
    searchHistory = true,
    id = crypto.randomUUID(),
    approvalSecret,
    maxSteps = 20,
    maxHistoryTurns = 100,
    maxHistoryChars = 100_000,
    graceMs = 2_000,
    leaseMs = 15_000,
    settings,
    ...toolOptions
  } = options;
  checkSettings(owner, settings);
  checkOwnTools(owner, tools);
  const limits = { maxSteps, maxHistoryTurns, maxHistoryChars, graceMs, leaseMs };
  const address = { history, caller: toolOptions.caller, id };
  return {
    model,
    mediator,
    system,
    tools,
    // Each turn reads these lists, and an application may add to the same arrays for its next caller.
    toolOptions: {
      ...toolOptions,
      contracts: toolOptions.contracts?.slice(),
      values: toolOptions.values?.slice(),
    },
    searchHistory,
    approvalSecret,
    settings,
    ...limits,
    ...address,
  };
}

function checkOwnTools(owner: string, tools: ToolSet): void {
  for (const [name, tool] of Object.entries(tools)) {
    if (tool?.execute || tool?.type === 'provider') continue;
    throw new TypeError(
      `${owner}: the tool "${name}" has no execute. A conversation runs every tool on the server.`,
    );
  }
}

/** Whether a value can be the `system` option. */
export function isSystem(system: unknown): boolean {
  const isPrompt = (part: unknown): boolean => isRecord(part) && part.role === 'system';
  return (
    system == null ||
    typeof system === 'string' ||
    typeof system === 'function' ||
    [system].flat().every(isPrompt)
  );
}

function isPromise(value: unknown): boolean {
  return value instanceof Promise;
}
