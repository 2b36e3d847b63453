import type { Contract } from '../contracts/contract.js';
import type { StagedMiddleware } from '../contracts/middleware.js';
import type { AnyHandler, Step } from './steps.js';

/** A contract with its one handler. */
export interface Route {
  readonly contract: Contract;
  readonly handler: AnyHandler;
  readonly use: readonly StagedMiddleware[];
  /** Shared by the routes of a group. */
  readonly state: { readonly enabled: boolean };
}

/** Who handles and who listens to what. */
export class Registry {
  readonly routes = new Map<Contract, Route>();
  readonly listeners = new Map<Contract, Set<Step>>();
  /** Goes up whenever the set of usable routes changes. */
  version = 0;
  readonly #names = new Map<string, Contract>();
  readonly #watchers = new Set<() => void>();

  add(route: Route): void {
    const { contract } = route;
    if (this.routes.has(contract)) {
      throw new Error(
        `${contract.name} already has a handler. Remove one, or make it an event, which can have many.`,
      );
    }
    this.#claimName(contract);
    this.routes.set(contract, route);
    this.changed();
  }

  remove(contract: Contract): void {
    this.routes.delete(contract);
    this.listeners.delete(contract);
    this.#names.delete(contract.name);
  }

  /** Adds a listener and returns the function that removes it. */
  listen(event: Contract, listener: Step): () => void {
    this.#claimName(event);
    const listeners = this.listeners.get(event) ?? new Set();
    this.listeners.set(event, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.remove(event);
    };
  }

  /** The registered contract of this name. */
  named(name: string): Contract | undefined {
    return this.#names.get(name);
  }

  /** Calls back after each change to the usable routes. Returns the function that stops it. */
  watch(watcher: () => void): () => void {
    this.#watchers.add(watcher);
    return () => void this.#watchers.delete(watcher);
  }

  changed(): void {
    this.version++;
    for (const watcher of this.#watchers) watcher();
  }

  #claimName(contract: Contract): void {
    if ((this.named(contract.name) ?? contract) !== contract) {
      throw new Error(
        `Two different contracts are named ${contract.name}. Rename one, or share one definition.`,
      );
    }
    this.#names.set(contract.name, contract);
  }
}
