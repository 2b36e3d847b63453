import type { Store } from '../stores/store.js';
import type { ToolsOptions } from '../tools/options.js';
import type { SearchOptions } from './search.js';

/** Options of `toTools` and `toToolArray`. */
export interface ToToolsOptions extends ToolsOptions {
  /** Remembers which approvals have been used. Default: this process's memory. */
  readonly store?: Store | undefined;
  /** How many tool calls a model may make after each user message. Later ones are refused. */
  readonly maxCalls?: number | undefined;
  /** Keeps tools out of the prompt until the model searches for them. It needs AI SDK 7. */
  readonly search?: boolean | SearchOptions | undefined;
}
