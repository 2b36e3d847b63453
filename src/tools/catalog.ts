import { type Contract, type HandledContract, toolOptionsOf } from '../core/contracts/contract.js';
import type { StagedMiddleware } from '../core/contracts/middleware.js';
import type { Dispatcher } from '../core/pipeline/dispatcher.js';
import { portableName } from '../schema/shape/portable-names.js';
import type { Choices } from '../schema/shape/shape.js';
import { isAdvertised } from '../schema/tool-schema.js';
import { adoptedOf } from './adopted.js';
import { checkPaths } from './known/check-paths.js';
import type { Settings } from './settings.js';
import type { Tool } from './tool.js';

/** A handled contract that can be a tool. */
export interface Entry {
  readonly name: string;
  readonly contract: HandledContract;
  readonly isEnabled: boolean;
  /** The middleware that can hide it from a caller, such as `authorize` with `hide`. */
  readonly filters: readonly StagedMiddleware[];
  /** The tool last made of it, which the next caller's list can most often share. */
  tool?: Tool;
}

/** How many tools that have lost their handler are remembered. */
const MAX_WITHDRAWN = 1000;

const catalogs = new WeakMap<Dispatcher, Catalog>();

/** The one catalog of a mediator. */
export function catalogOf(dispatcher: Dispatcher): Catalog {
  const catalog = catalogs.get(dispatcher) ?? new Catalog(dispatcher);
  catalogs.set(dispatcher, catalog);
  return catalog;
}

/** The name under which a contract is a tool. */
export function toolNameOf(contract: Contract): string {
  return adoptedOf(contract)?.name ?? portableName(toolOptionsOf(contract).name ?? contract.name);
}

/** The error message for two contracts that would get the same tool name. */
export function nameClash(first: string, second: string, tool: string): string {
  return `${first} and ${second} would both be the tool "${tool}". Give one another tool.name.`;
}

/** Why a contract is not a tool, if it is not. */
export function whyNoTool({ kind, description, tool }: Contract): string | undefined {
  if (kind === 'event') return 'it is an event';
  if (tool === false) return 'it has tool: false';
  return description?.trim() ? undefined : 'it has no description';
}

/** What a mediator has to offer, to any caller. It is worked out once per change. */
export class Catalog {
  /** The warnings that have been given already, so that each is given once. */
  readonly warned = new Set<string>();
  /** The settings last asked for. */
  settings: Settings | undefined;
  readonly #dispatcher: Dispatcher;
  readonly #watchers = new Set<() => void>();
  #entries: Map<Contract, Entry> | undefined;
  #hasUnlessKnown = false;
  #hasSharedNames = false;
  #earlier: ReadonlyMap<Contract, Entry> = new Map();

  constructor(dispatcher: Dispatcher) {
    this.#dispatcher = dispatcher;
    dispatcher.registry.watch(this.#changed);
  }

  /** In the order of registration, then the withdrawn ones. It is a new map after each change. */
  get entries(): ReadonlyMap<Contract, Entry> {
    if (this.#entries) return this.#entries;
    const contracts = [...this.#dispatcher.registry.handlers.keys()];
    // All contracts are checked, not only tools, because a model can reach the others through a handler.
    contracts.forEach(checkPaths);
    this.#hasUnlessKnown = contracts.some(({ approval }) => typeof approval === 'object');
    this.#entries = new Map();
    for (const { contract, state } of this.#dispatcher.registry.handlers.values()) {
      if (whyNoTool(contract)) continue;
      this.#entries.set(contract, {
        name: toolNameOf(contract),
        contract: contract as HandledContract,
        isEnabled: state.enabled,
        filters: this.#dispatcher.middlewareOf(contract).filter(({ offers }) => offers),
      });
    }
    const names = new Set([...this.#entries.values()].map(({ name }) => name));
    this.#hasSharedNames = names.size < this.#entries.size;
    this.#keepWithdrawn(this.#entries, names);
    return this.#entries;
  }

  /** Whether any contract asks where its values came from, so that results are worth keeping. */
  get needsEvidence(): boolean {
    return this.entries.size > 0 && this.#hasUnlessKnown;
  }

  /** Whether any two entries have the same tool name. */
  get hasSharedNames(): boolean {
    // Reading `entries` brings the flag up to date.
    return this.entries.size > 0 && this.#hasSharedNames;
  }

  /** Whether there is a tool of this name, whoever it is offered to. */
  has(name: string): boolean {
    return [...this.entries.values()].some((entry) => entry.name === name);
  }

  /** Calls back when handlers, groups, middleware or followed targets change. Returns what stops it. */
  watch(watcher: () => void): () => void {
    this.#watchers.add(watcher);
    return () => void this.#watchers.delete(watcher);
  }

  /** Counts a change to these targets as a change to the catalog. */
  follow(targets: Choices): void {
    targets.watchers.add(this.#changed);
  }

  /** A call that was approved or under way must still get an answer, or providers refuse the history. */
  #keepWithdrawn(entries: Map<Contract, Entry>, names: Set<string>): void {
    const room = names.size + MAX_WITHDRAWN;
    for (const entry of this.#earlier.values()) {
      if (names.has(entry.name) || names.size >= room || !isAdvertised(entry.contract)) continue;
      names.add(entry.name);
      entries.set(entry.contract, { ...entry, isEnabled: false });
    }
    this.#earlier = entries;
  }

  readonly #changed = (): void => {
    this.#entries = undefined;
    for (const watcher of this.#watchers) watcher();
  };
}
