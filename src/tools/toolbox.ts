import type { Caller } from '../core/contracts/context.js';
import type { HandledContract } from '../core/contracts/contract.js';
import { dispatcherOf } from '../core/create-mediator.js';
import type { Mediator } from '../core/mediator.js';
import type { Dispatcher } from '../core/pipeline/dispatcher.js';
import { SECOND_COPY_ADVICE } from '../core/pipeline/registry.js';
import { checkCaller } from '../core/setup/check-options.js';
import { type Advertised, advertise } from '../schema/tool-schema.js';
import { type Dialect, dialectOf } from '../schema/write/dialects.js';
import { type Catalog, catalogOf, type Entry, nameClash, whyNoTool } from './catalog.js';
import type { ToolsOptions } from './options.js';
import { type Settings, settingsOf } from './settings.js';
import { StrictBudget } from './strict-budget.js';
import { Tool } from './tool.js';

/** A mediator's tools under one set of options. A contract that cannot be one throws here. */
export class Toolbox {
  readonly #dispatcher: Dispatcher;
  readonly catalog: Catalog;
  readonly #options: ToolsOptions;
  /** A copy, because an application may add to the same array for its next caller. */
  readonly #contracts: readonly HandledContract[] | undefined;
  readonly dialect: Dialect;
  readonly #settings: Settings;
  readonly #warned: Set<string>;

  constructor(mediator: Mediator, options: ToolsOptions) {
    checkCaller('Tool options', options.caller);
    this.#dispatcher = dispatcherOf(mediator);
    this.catalog = catalogOf(this.#dispatcher);
    this.#options = options;
    this.#contracts = options.contracts && [...new Set(options.contracts)];
    this.dialect = dialectOf(options.dialect);
    this.#settings = settingsOf(options, this.catalog.settings);
    this.catalog.settings = this.#settings;
    this.#warned = options.onWarning ? new Set() : this.catalog.warned;
    if (this.catalog.entries.size === 0 && !options.contracts) this.#warnOfUndescribed();
    for (const contract of options.contracts ?? []) {
      if (this.catalog.entries.has(contract)) continue;
      if (!contract?.kind) throw new TypeError('contracts must hold contracts, such as defineRequest makes.');
      const reason = whyNoTool(contract) ?? 'it has no handler in this mediator';
      const isCopy = !whyNoTool(contract) && this.#dispatcher.registry.named(contract.name);
      const fix = isCopy ? SECOND_COPY_ADVICE : 'Change that, or leave it out.';
      throw new TypeError(`${contract.name} cannot be a tool, because ${reason}. ${fix}`);
    }
  }

  /** The tools that a caller may have, as things stand, in a stable order. Some may not be on offer. */
  list(caller: Caller | undefined = this.#options.caller): Tool[] {
    const tools: Tool[] = [];
    const budget = new StrictBudget(this.dialect);
    for (const entry of this.#entries()) {
      if (!isAllowed(entry, this.#options, caller)) continue;
      const { contract } = entry;
      let advertised = advertise(contract, this.dialect);
      for (const targets of advertised.choices) this.catalog.follow(targets);
      const isOffered = entry.isEnabled && advertised.choices.every(({ current }) => current.size > 0);
      if (isOffered) {
        advertised = budget.admit(contract, advertised);
        for (const warning of advertised.warnings) this.warn(`${contract.name}: ${warning}.`);
      }
      tools.push(this.#toolOf(entry, advertised, isOffered));
    }
    // Two contracts may share a name, as long as no caller gets both.
    if (this.catalog.hasSharedNames) checkNames(tools);
    return tools;
  }

  /** Warns if one request would carry more tools than providers take. */
  checkCount(count: number): void {
    const { name, perRequest: { tools: limit = Infinity } = {} } = this.dialect;
    if (count <= limit) return;
    this.warn(
      `${count} tools are more than the ${limit} that the ${name} dialect allows. Narrow them with contracts or filter, or use search.`,
    );
  }

  /** Calls back when `list` may answer differently. Returns the function that stops it. */
  watch(watcher: () => void): () => void {
    return this.catalog.watch(watcher);
  }

  warn(message: string): void {
    if (this.#warned.has(message)) return;
    this.#warned.add(message);
    if (this.#options.onWarning) this.#options.onWarning(message);
    else console.warn('tool-mediator: %s', message);
  }

  /** Warns of how the application is set up, which is the same for all of its requests. */
  warnOncePerMediator(message: string): void {
    if (this.catalog.warned.has(message)) return;
    this.warn(message);
    this.catalog.warned.add(message);
  }

  #toolOf(entry: Entry, advertised: Advertised, isOffered: boolean): Tool {
    const { tool } = entry;
    if (tool?.advertised === advertised && tool.isOffered === isOffered && tool.settings === this.#settings)
      return tool;
    entry.tool = new Tool({
      name: entry.name,
      contract: entry.contract,
      advertised,
      isOffered,
      dispatcher: this.#dispatcher,
      settings: this.#settings,
    });
    return entry.tool;
  }

  #warnOfUndescribed(): void {
    const names = [...this.#dispatcher.registry.handlers.keys()]
      .filter(({ tool }) => tool !== false)
      .map(({ name }) => name);
    if (names.length === 0) return;
    const some = `${names.slice(0, 3).join(', ')}${names.length > 3 ? ' and others' : ''}`;
    this.warn(`There are no tools, because no handled contract has a description. Give one to ${some}.`);
  }

  #entries(): Iterable<Entry> {
    const { entries } = this.catalog;
    return this.#contracts?.flatMap((contract) => entries.get(contract) ?? []) ?? entries.values();
  }
}

function checkNames(tools: readonly Tool[]): void {
  const byName = new Map<string, Tool>();
  for (const tool of tools) {
    const namesake = byName.get(tool.name);
    if (namesake) throw new TypeError(nameClash(namesake.contract.name, tool.contract.name, tool.name));
    byName.set(tool.name, tool);
  }
}

function isAllowed(
  { contract, filters }: Entry,
  { filter }: ToolsOptions,
  caller: Caller | undefined,
): boolean {
  return (
    (!filter || syncAnswer('filter', filter(contract))) &&
    filters.every(({ offers }) => syncAnswer('offers', offers?.({ contract, caller })))
  );
}

/** A promise is truthy, so an async callback would offer everything. */
function syncAnswer(callback: string, answer: unknown): boolean {
  if (answer instanceof Promise)
    throw new TypeError(`${callback} must be synchronous. Look up what it needs first.`);
  return !!answer;
}
