import type { ToolSet } from 'ai';
import type { HandledContract } from '../core/contracts/contract.js';
import type { Mediator } from '../core/mediator.js';
import { checkFields, type Rules } from '../core/setup/check-options.js';
import { STORE } from '../core/setup/option-rules.js';
import { limit, TOOLS_OPTIONS } from '../tools/options.js';
import { Toolbox } from '../tools/toolbox.js';
import { liveRecord, type Offers } from './live-record.js';
import type { ToToolsOptions } from './options.js';
import { sdkToolsFor } from './sdk-tool.js';
import { withSearch } from './search.js';
import type { NamedToolOf, SearchNameOf, ToolsOf } from './tool-types.js';

const OPTIONS: Rules = {
  ...TOOLS_OPTIONS,
  caller: true,
  store: STORE,
  maxCalls: /* @__PURE__ */ limit(0),
  search: true,
};

type Search = ToToolsOptions['search'];
type OptionsFor<C, S> = ToToolsOptions & {
  readonly contracts?: readonly C[] | undefined;
  readonly search?: S;
};

/**
 * A mediator's described contracts as tools for `generateText`, `streamText` and `ToolLoopAgent`.
 * It is cheap enough to call per request, with that request's `caller`.
 */
export function toTools<C extends HandledContract = HandledContract, const S extends Search = Search>(
  mediator: Mediator,
  options: OptionsFor<C, S> = {},
): NoInfer<ToolsOf<C, SearchNameOf<S>>> {
  const toolbox = openToolbox(mediator, options);
  return liveRecord(toolbox, () => offersOf(toolbox, options)) as never;
}

/** The same tools as an array, each with its `name`, to filter and concatenate. It is a snapshot. */
export function toToolArray<C extends HandledContract = HandledContract, const S extends Search = Search>(
  mediator: Mediator,
  options: OptionsFor<C, S> = {},
): NoInfer<NamedToolOf<C, SearchNameOf<S>>>[] {
  return offersOf(openToolbox(mediator, options), options)
    .filter(({ isOffered }) => isOffered)
    .map(({ name, tool }) => ({ ...tool, name }) as never);
}

/** Turns an array of named tools into the record that the SDK takes. Two of one name throw. */
export function toToolSet<Named extends ToolSet[string] & { readonly name: string }>(
  tools: readonly Named[],
): { [Each in Named as Each['name']]: Each } {
  const byName = new Map<string, Named>();
  for (const tool of tools) {
    if (!tool?.name) throw new TypeError("Each tool needs a name: { name: 'weather', ...tool({ … }) }.");
    if (byName.has(tool.name))
      throw new TypeError(`Two tools are named "${tool.name}". Rename or remove one.`);
    byName.set(tool.name, tool);
  }
  return Object.fromEntries(byName) as never;
}

function openToolbox(mediator: Mediator, options: ToToolsOptions): Toolbox {
  checkFields('Tool options', options, OPTIONS);
  return new Toolbox(mediator, options);
}

function offersOf(toolbox: Toolbox, options: ToToolsOptions): Offers {
  const toSdkTool = sdkToolsFor(options);
  const offers = toolbox.list().map((tool) => {
    const { name, contract, isOffered } = tool;
    return { name, contract, isOffered, tool: toSdkTool(tool) };
  });
  if (options.search) return withSearch(offers, toolbox, options);
  toolbox.checkCount(offers.reduce((count, { isOffered }) => count + Number(isOffered), 0));
  return offers;
}
