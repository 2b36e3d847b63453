import { SearchHistory } from '../../chat/turn/search-history.js';
import { hasEffects } from '../../core/contracts/has-effects.js';
import { dispatcherOf } from '../../core/create-mediator.js';
import type { Mediator } from '../../core/mediator.js';
import { closest } from '../../schema/decode/edit-distance.js';
import { catalogOf } from '../../tools/catalog.js';
import { SEARCH_TOOL_NAME } from '../../tools/search/options.js';
import { type EvaluationCase, expectedCallsOf } from './case.js';
import type { SharedOptions } from './options.js';

/** A tool that a case can name. */
interface KnownTool {
  /** The name by which the model calls it. */
  readonly name: string;
  readonly hasEffects: boolean;
}

/** The tools of a trial, by tool name and by contract name. */
export type KnownTools = ReadonlyMap<string, KnownTool>;

/** Lists every tool that a conversation may have, whoever the caller is. */
export function knownToolsOf(mediator: Mediator, { tools = {}, search }: SharedOptions): KnownTools {
  const known = new Map<string, KnownTool>();
  const searchName = (typeof search === 'object' && search.name) || SEARCH_TOOL_NAME;
  for (const name of [SearchHistory.name, searchName]) known.set(name, { name, hasEffects: false });
  // An AI SDK tool does not say whether it changes anything, so any that runs in the application may.
  for (const [name, { execute }] of Object.entries(tools))
    known.set(name, { name, hasEffects: execute !== undefined });
  for (const { name, contract } of catalogOf(dispatcherOf(mediator)).entries.values()) {
    const tool = { name, hasEffects: hasEffects(contract) };
    known.set(name, tool);
    // One contract's name may be the tool name of another. The model's calls go by tool names, so those win.
    if (!known.has(contract.name)) known.set(contract.name, tool);
  }
  return known;
}

/** Rejects a case that expects a tool which does not exist. No model could pass it. */
export function checkToolNames(cases: readonly EvaluationCase[], known: KnownTools): void {
  for (const testCase of cases) {
    const unknown = expectedCallsOf(testCase).find(({ tool }) => !known.has(tool))?.tool;
    if (unknown === undefined) continue;
    throw new TypeError(
      `evaluate: the case ${JSON.stringify(testCase.name)} expects ${JSON.stringify(unknown)}, which is not a tool. ` +
        `The nearest is ${closest(unknown, [...known.keys()])}. A tool is a handled contract with a description.`,
    );
  }
}
