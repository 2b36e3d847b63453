import { sleep } from '../core/async/sleep.js';
import type { Dialogue } from './dialogue.js';
import type { Listeners } from './listeners.js';

/** The wait after a failure to hear. It doubles while the failures go on. */
const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 5_000;
/** A muted microphone may give silence at once, every time. This keeps the loop from spinning. */
const SHORTEST_SILENCE_MS = 50;

/** Hears and responds until the input ends. Only an abort is thrown. */
export async function runHandsFree(dialogue: Dialogue, listeners: Listeners): Promise<void> {
  const { signal } = dialogue;
  const report = (error: unknown): void => {
    signal.throwIfAborted();
    listeners.report(dialogue.stage, error);
  };

  // A stored conversation may be waiting already.
  await dialogue.askFromStart().catch(report);
  let failures = 0;
  for (;;) {
    const startedAt = performance.now();
    let transcript: string | undefined;
    try {
      transcript = await dialogue.hear();
      failures = 0;
    } catch (error) {
      report(error);
      await dialogue.stopListening();
      await sleep(Math.min(FIRST_RETRY_MS * 2 ** failures++, MAX_RETRY_MS), signal);
      continue;
    }
    if (transcript === undefined) return;
    if (transcript) await dialogue.respond(transcript, { isHandsFree: true }).catch(report);
    else await sleep(Math.max(0, startedAt + SHORTEST_SILENCE_MS - performance.now()), signal);
  }
}
