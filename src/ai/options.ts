import type { Rule } from '../core/setup/check-options.js';
import { BOOLEAN, STORE, TEXT, whole } from '../core/setup/option-rules.js';
import type { Store } from '../stores/store.js';
import { limit, TOOLS_OPTIONS, type ToolsOptions } from '../tools/options.js';
import type { SearchOptions } from './search.js';

/** Options of `toTools` and `toToolArray`. */
export interface ToToolsOptions extends ToolsOptions {
  /**
   * The chat's id. With it, the server records each question that it asks, and a yes counts only for one
   * of those. Make the tools anew for each request.
   */
  readonly session?: string | undefined;
  /** Where questions, used approvals and middleware's notes are recorded. Default: this process's memory. */
  readonly store?: Store | undefined;
  /** How long a session's question can be answered. Default: one day. */
  readonly approvalTtlMs?: number | undefined;
  /** How many tool calls a model may make after each user message. Later ones are refused. */
  readonly maxCalls?: number | undefined;
  /** Runs a step's calls with effects in the order written, and has a read wait for the effects before it. */
  readonly sequential?: boolean | undefined;
  /** Keeps tools out of the prompt until the model searches for them. It needs AI SDK 7. */
  readonly search?: boolean | SearchOptions | undefined;
}

/** What each of those options must be. */
export const TO_TOOLS_OPTIONS: Record<keyof ToToolsOptions, Rule> = {
  ...TOOLS_OPTIONS,
  caller: true,
  session: TEXT,
  store: STORE,
  approvalTtlMs: /* @__PURE__ */ whole(),
  maxCalls: /* @__PURE__ */ limit(0),
  sequential: BOOLEAN,
  search: true,
};
