import type { Contract } from '../contracts/contract.js';
import type { StagedMiddleware } from '../contracts/middleware.js';
import type { AnyHandler } from './invoke-handler.js';
import type { Step } from './steps.js';

/** Added to each error that can come from a module being loaded twice, which the source does not show. */
const RELOAD_ADVICE =
  'If the source has only one, a second bundle or a hot reload (as in Next.js) has loaded its module again: create the mediator and register all handlers in one module, and do not keep it on globalThis.';

/** For a contract that has no handler, when another contract of its name has one. */
export const SECOND_COPY_ADVICE: string = `Another contract of that name has one: share one definition. ${RELOAD_ADVICE}`;

/** A contract with its one handler. */
export interface Registration {
  readonly contract: Contract;
  readonly handler: AnyHandler;
  readonly use: readonly StagedMiddleware[];
  /** Shared by the registrations of a group. */
  readonly state: { readonly enabled: boolean };
}

/** A mediator's handlers and listeners, by contract. */
export class Registry {
  readonly handlers = new Map<Contract, Registration>();
  readonly listeners = new Map<Contract, Set<Step>>();
  /** Goes up whenever a handler or middleware is added, removed, enabled or disabled. */
  version = 0;
  readonly #names = new Map<string, Contract>();
  readonly #watchers = new Set<() => void>();

  add(registration: Registration): void {
    const { contract } = registration;
    if (this.handlers.has(contract)) {
      throw new Error(
        `${contract.name} already has a handler. Remove one, or make it an event, which can have many. ${RELOAD_ADVICE}`,
      );
    }
    this.#claimName(contract);
    this.handlers.set(contract, registration);
    this.changed();
  }

  remove(contract: Contract): void {
    this.handlers.delete(contract);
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

  /** Calls back after each change of `version`. Returns the function that stops it. */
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
        `Two different contracts are named ${contract.name}. Rename one, or share one definition. ${RELOAD_ADVICE}`,
      );
    }
    this.#names.set(contract.name, contract);
  }
}
