import type { ToolSet } from 'ai';
import { liveRecord } from '../../ai/live-record.js';
import type { ToToolsOptions } from '../../ai/options.js';
import { ToolSource } from '../../ai/tool-source.js';
import { dispatcherOf } from '../../core/create-mediator.js';
import { advertise } from '../../schema/tool-schema.js';
import { dialectOf } from '../../schema/write/dialects.js';
import { Tool } from '../../tools/tool.js';
import type { Setup } from './options.js';
import { historyKey, SearchHistory, searchHistory } from './search-history.js';
import { conversationSession } from './session.js';

/** The mediator's tools and, for a known caller, one that searches their history. */
export function toolsOf(setup: Setup, options: ToToolsOptions, approvedIds: readonly string[] = []): ToolSet {
  const values = [...(options.values ?? []), historyKey.of(setup.history)];
  const source = new ToolSource(
    setup.mediator,
    { ...options, values },
    conversationSession(setup.id, approvedIds),
  );
  const tools = liveRecord(source.toolbox, () => source.offers());
  // An application's own tool of this name comes first.
  const search = SearchHistory.name in tools ? undefined : historySearchTool(setup, options);
  if (search) {
    const description = "Searches this user's conversations by text and date, newest first";
    tools[search.name] = Object.assign(source.toSdkTool(search), { description });
  }
  return tools;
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
