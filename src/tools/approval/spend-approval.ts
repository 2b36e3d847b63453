import { MediatorError } from '../../core/contracts/errors.js';
import { memoryStore } from '../../stores/memory/store.js';
import type { Store } from '../../stores/store.js';
import { storeUnavailable } from '../../stores/unavailable.js';

const PROCESS_STORE = Symbol.for('tool-mediator.approvals');
const REMEMBERED = 100_000;
/** The stored value is only its format version: that the key exists is all there is to know. */
const SPENT = '1:';

/** Uses up one approval. Of any number of calls that present it to one store, exactly one passes. */
export async function spendApproval(id: string, contract: string, store = processStore()): Promise<void> {
  let isFirst: boolean;
  try {
    // No expiry: an approval has none, so it could be presented again the moment it was forgotten.
    isFirst = await store.add(`approval:${id}`, SPENT);
  } catch (cause) {
    throw storeUnavailable(contract, 'approval', cause);
  }
  if (isFirst) return;
  throw new MediatorError(
    'approval_required',
    `This approval of ${contract} has been used already, so it did not run again.`,
  );
}

/** Kept on the global object, because a bundler or a dev server may load this module more than once. */
function processStore(): Store {
  const global = globalThis as { [PROCESS_STORE]?: Store };
  global[PROCESS_STORE] ??= memoryStore({ maxEntries: REMEMBERED });
  return global[PROCESS_STORE];
}
