import type { Store } from '../../stores/store.js';

const MAX_ENTRIES = 100_000;

/**
 * A store in this process's memory, for when the application names none. It is kept on the global object,
 * because a bundler or a dev server may load this module more than once.
 */
export async function processStore(name: 'approvals' | 'sessions' | 'notes'): Promise<Store> {
  const { memoryStore } = await import('../../stores/memory/store.js');
  const stores = globalThis as Record<symbol, Store | undefined>;
  const key = Symbol.for(`tool-mediator.${name}`);
  stores[key] ??= memoryStore({ maxEntries: MAX_ENTRIES });
  return stores[key];
}
