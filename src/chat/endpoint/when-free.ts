import type { Setup } from '../conversation/options.js';
import { BusyError } from '../turn/lock.js';

const RETRY_MS = 100;
/** How long a stopped turn may take to save itself, after its grace. */
const SAVE_MS = 1_000;

/**
 * Tries again while a turn holds the conversation, for as long as a stopped turn can take to end. A user who
 * presses stop and writes at once, or who reloads the page, would otherwise meet that turn.
 */
export async function whenFree<Result>({ graceMs }: Setup, attempt: () => Promise<Result>): Promise<Result> {
  const giveUpAt = Date.now() + graceMs + SAVE_MS;
  while (true) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof BusyError) || Date.now() > giveUpAt) throw error;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}
