import type { ModelMessage, ToolSet } from 'ai';
import { liveRecord } from '../../ai/live-record.js';
import type { ToToolsOptions } from '../../ai/options.js';
import { ToolSource } from '../../ai/tool-source.js';
import { hasEffects } from '../../core/contracts/has-effects.js';
import { dispatcherOf } from '../../core/create-mediator.js';
import { advertise } from '../../schema/tool-schema.js';
import { dialectOf } from '../../schema/write/dialects.js';
import { SEARCH_TOOL_NAME } from '../../tools/search/options.js';
import type { Session } from '../../tools/session/session.js';
import { Tool } from '../../tools/tool.js';
import { Toolbox } from '../../tools/toolbox.js';
import { historyKey, SearchHistory, searchHistory } from '../turn/search-history.js';
import type { Setup } from './options.js';

/** What the tools of one run depend on, beside the conversation's options. */
export interface RunState {
  /** What the model reads. The tools that it has found in these messages stay loaded. */
  readonly messages?: readonly ModelMessage[];
  readonly approve?: ToToolsOptions['approve'];
  /** The run's record of approvals. Without one, the tools can be checked but not run. */
  readonly session?: Session;
  /** The system prompt, whose values are known to `unlessKnown`. */
  readonly system?: readonly string[];
  /** Tools that need approval in this run, whatever their contracts say. */
  readonly confirms?: readonly string[] | undefined;
}

/** The mediator's tools, the application's own and, for a known caller, one that searches their history. */
export function toolsOf(setup: Setup, run: RunState = {}): ToolSet {
  const { messages = [], approve, session, system = [], confirms = [] } = run;
  const { values = [], search, userText = [] } = setup.toolOptions;
  const options: ToToolsOptions = {
    ...setup.toolOptions,
    approve: approve ?? setup.toolOptions.approve,
    userText: () => [system, typeof userText === 'function' ? userText() : userText].flat(),
    values: [...values, historyKey.of(setup.history)],
    search: search && { ...(search !== true && search), messages },
  };
  const source = new ToolSource(setup.mediator, options, session);
  const tools = liveRecord(source.toolbox, () => source.offers());
  for (const [name, tool] of Object.entries(setup.tools)) {
    if (Object.hasOwn(tools, name))
      throw new TypeError(`"${name}" is in tools and is also a tool of the mediator. Rename one of them.`);
    tools[name] = tool;
  }
  // An application's own tool of this name comes first.
  const searchTool = SearchHistory.name in tools ? undefined : historySearchTool(setup, options);
  if (searchTool) {
    const today = new Date().toISOString().slice(0, 10);
    const description = `Searches this user's conversations by text and date, newest first. Today is ${today}, in UTC.`;
    tools[searchTool.name] = Object.assign(source.toSdkTool(searchTool), { description });
  }
  for (const name of confirms) {
    if (tools[name]) tools[name] = { ...tools[name], needsApproval: true };
  }
  return tools;
}

/** Tells by its name whether a tool may change something. Any that is not known to be a read may. */
export function effectsTest({ mediator, toolOptions }: Setup): (toolName: string) => boolean {
  const { search } = toolOptions;
  const reads = new Set([
    SearchHistory.name,
    (typeof search === 'object' && search.name) || SEARCH_TOOL_NAME,
  ]);
  for (const { name, contract } of new Toolbox(mediator, toolOptions).list()) {
    if (hasEffects(contract)) reads.delete(name);
    else reads.add(name);
  }
  return (toolName) => !reads.has(toolName);
}

function historySearchTool({ mediator, caller, ...setup }: Setup, options: ToToolsOptions): Tool | undefined {
  const contract = SearchHistory;
  const { name } = contract;
  const dispatcher = dispatcherOf(mediator);
  // Conversations with no caller share one history, so one visitor would read another's.
  if (!setup.searchHistory || !caller || (options.filter && !options.filter(contract))) return undefined;
  if (!dispatcher.registry.named(name)) mediator.handle(contract, searchHistory);
  if (dispatcher.registry.named(name) !== contract) return undefined;
  if (dispatcher.middlewareOf(contract).some(({ offers }) => offers && !offers({ contract, caller })))
    return undefined;
  // Never strict, so that it takes nothing from a provider's budget for strict tools.
  const advertised = advertise(contract, dialectOf('portable'));
  return new Tool({ name, contract, advertised, isOffered: true, dispatcher, settings: options });
}
