import type { HandledContract } from '../../core/contracts/contract.js';
import type { Rule } from '../../core/setup/check-options.js';
import { FUNCTION, whole } from '../../core/setup/option-rules.js';
import { portableName } from '../../schema/shape/portable-names.js';
import type { ToolRanker } from './ranker.js';

/** How a model searches for tools, on any transport. */
export interface ToolSearchOptions {
  /** Tools that the model has without a search, if the caller is offered them. */
  readonly pin?: readonly HandledContract[] | undefined;
  /** How many tools one search finds. Default: 5. */
  readonly maxResults?: number | undefined;
  /** The search tool's name. Default: `'searchTools'`. */
  readonly name?: string | undefined;
  /** Replaces the keyword ranking. It gets only the tools that this caller can find. */
  readonly rank?: ToolRanker | undefined;
}

/** The default of a search's `name`. */
export const SEARCH_TOOL_NAME = 'searchTools';
/** The default of a search's `maxResults`. */
export const MAX_RESULTS = 5;

/** The rule for a name that every provider takes. */
export const TOOL_NAME: Rule = [
  (name: string) => typeof name === 'string' && portableName(name) === name,
  'letters, digits and _',
];

/** What each of those options must be. */
export const SEARCH_OPTIONS: Record<keyof ToolSearchOptions, Rule> = {
  pin: [
    (pin: HandledContract[]) => Array.isArray(pin) && pin.every((each) => each?.kind),
    'an array of contracts',
  ],
  maxResults: /* @__PURE__ */ whole(),
  name: TOOL_NAME,
  rank: FUNCTION,
};
