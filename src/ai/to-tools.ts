import type { ToolSet } from 'ai';
import type { HandledContract } from '../core/contracts/contract.js';
import type { Mediator } from '../core/mediator.js';
import { liveRecord } from './live-record.js';
import type { ToToolsOptions } from './options.js';
import { ToolSource } from './tool-source.js';
import type { NamedToolOf, SearchNameOf, ToolsOf } from './tool-types.js';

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
  const source = new ToolSource(mediator, options);
  return liveRecord(source.toolbox, () => source.offers()) as never;
}

/** The same tools as an array, each with its `name`, to filter and concatenate. It is a snapshot. */
export function toToolArray<C extends HandledContract = HandledContract, const S extends Search = Search>(
  mediator: Mediator,
  options: OptionsFor<C, S> = {},
): NoInfer<NamedToolOf<C, SearchNameOf<S>>>[] {
  return new ToolSource(mediator, options)
    .offers()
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
