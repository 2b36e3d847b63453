import { checkFields, type Rule, type Rules } from '../core/setup/check-options.js';
import { DELAY, STORE, TEXT } from '../core/setup/option-rules.js';
import { MAX_INPUT_BYTES } from '../schema/json/limits.js';
import type { Store } from '../stores/store.js';
import { limit, TOOLS_OPTIONS, type ToolsOptions } from '../tools/options.js';
import type { ToolSearchOptions } from '../tools/search/options.js';

/** How a client's model searches for tools. */
export interface McpSearchOptions extends ToolSearchOptions {
  /** The name of the tool that runs what a search has found. Default: `'callTool'`. */
  readonly callName?: string | undefined;
}

/** The options that both transports share. */
export interface McpOptions extends Omit<ToolsOptions, 'caller'> {
  /** The server's name, as clients show it. Default: `'tool-mediator'`. */
  readonly name?: string | undefined;
  /** The server's version. Default: `'0.0.0'`. */
  readonly version?: string | undefined;
  /** Advice on using the tools, which a client may add to its model's prompt. */
  readonly instructions?: string | undefined;
  /** Lists only a tool that searches the others, one that runs them, and those that are pinned. */
  readonly search?: boolean | McpSearchOptions | undefined;
  /** How large a result may be to go whole in `structuredContent`. Default: 1,000,000. */
  readonly maxStructuredChars?: number | undefined;
  /** How long a person has to answer. Default: ten minutes. */
  readonly approvalTimeoutMs?: number | undefined;
  /** Signs the state that a client carries from a question to its answer. Optional, since `store` has the record. */
  readonly secret?: string | undefined;
  /** Where questions are recorded, for clients on MCP 2026-07-28. Default: this server's memory. */
  readonly store?: Store | undefined;
}

/** The default of `approvalTimeoutMs`. */
export const APPROVAL_TIMEOUT_MS = 600_000;

const SHARED: Record<keyof McpOptions, Rule> = {
  ...TOOLS_OPTIONS,
  name: TEXT,
  version: TEXT,
  instructions: TEXT,
  search: true,
  maxStructuredChars: limit(),
  approvalTimeoutMs: DELAY,
  secret: [(secret: unknown) => typeof secret === 'string' && secret.length >= 32, 'at least 32 characters'],
  store: STORE,
};

/** Throws on a mistake in the options. A misspelt `authenticate` would otherwise leave a server open. */
export function checkOptions(owner: string, options: McpOptions, own: Rules): void {
  checkFields(owner, options, { ...SHARED, ...own });
  if (options.secret && !options.store) {
    throw new TypeError(
      `${owner}: a secret needs a store, shared like the secret, or each process could use one approval again.`,
    );
  }
}

/** How large one message may be. It is well past `maxInputBytes`, so that the model is told of that limit. */
export function maxMessageBytes({ maxInputBytes = MAX_INPUT_BYTES }: McpOptions): number {
  return Math.min(Math.max(10 * MAX_INPUT_BYTES, 2 * maxInputBytes), Number.MAX_SAFE_INTEGER);
}
