import type { ToolSet } from 'ai';
import type { ToToolsOptions } from '../../ai/options.js';
import { sdkToolsFor } from '../../ai/sdk-tool.js';
import { toTools } from '../../ai/to-tools.js';
import { dispatcherOf } from '../../core/create-mediator.js';
import { advertise } from '../../schema/tool-schema.js';
import { dialectOf } from '../../schema/write/dialects.js';
import { Tool } from '../../tools/tool.js';
import type { Setup } from './options.js';
import { historyKey, SearchHistory, searchHistory } from './search-history.js';

/** The mediator's tools and, for a known caller, one that searches their history. */
export function toolsOf(setup: Setup, options: ToToolsOptions): ToolSet {
  const tools: ToolSet = toTools(setup.mediator, options);
  const { mediator, history, caller } = setup;
  const contract = SearchHistory;
  const { name } = contract;
  const dispatcher = dispatcherOf(mediator);
  // Conversations with no caller share one history, so one visitor would read another's.
  if (!setup.searchHistory || !caller || (options.filter && !options.filter(contract))) return tools;
  if (!dispatcher.registry.named(name)) mediator.handle(contract, searchHistory);
  // An application's own contract or tool of this name comes first.
  if (dispatcher.registry.named(name) !== contract || name in tools) return tools;
  if (dispatcher.middlewareOf(contract).some(({ offers }) => offers && !offers({ contract, caller })))
    return tools;

  // Never strict, so that it takes nothing from a provider's budget for strict tools.
  const advertised = advertise(contract, dialectOf('portable'));
  const values = [...(options.values ?? []), historyKey.of(history)];
  const tool = new Tool({ name, contract }, advertised, true, dispatcher, options);
  const description = "Searches this user's conversations by text and date, newest first";
  tools[name] = Object.assign(sdkToolsFor({ ...options, values })(tool), { description });
  return tools;
}
