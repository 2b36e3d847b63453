import type { UIMessage } from 'ai';
import type { Setup } from '../conversation/options.js';
import { loadTurns } from '../turn/load.js';
import { BusyError, TurnLock } from '../turn/lock.js';
import { toUiMessages } from './to-ui-messages.js';
import { whenFree } from './when-free.js';

/** The stored chat for a page. A reload stops the running turn, so this waits to learn how that turn ends. */
export async function readChat(setup: Setup): Promise<UIMessage[]> {
  const turns = await loadTurns(setup);
  if (!turns.at(-1)?.isStoredAsUnfinished) return turns.flatMap(toUiMessages);
  await whenFree(setup, () => checkFree(setup)).catch((error) => {
    // The turn goes on for another page, so this one gets what there is so far.
    if (!(error instanceof BusyError)) throw error;
  });
  return (await loadTurns(setup)).flatMap(toUiMessages);
}

/** Throws a `BusyError` while a turn runs. A history can tell that only by refusing the lock. */
async function checkFree(setup: Setup): Promise<void> {
  const lock = new TurnLock(setup, setup.leaseMs);
  await lock.lease().finally(() => lock.release());
}
