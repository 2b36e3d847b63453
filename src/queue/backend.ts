const POLL_MS = 20;

/** Where jobs wait. A backend hands each to the worker when it is due. */
export interface Backend {
  add(
    job: { readonly id: string; readonly name: string; readonly text: string },
    dueAt: number,
  ): Promise<void>;
  cancel(id: string): Promise<boolean>;
  /** Whether no job is due or running. */
  isIdle(): boolean | Promise<boolean>;
  /** Waits up to `maxWaitMs` for the work that should end before closing, and takes no more after it. */
  finish(maxWaitMs: number): Promise<void>;
  /** Releases its connections and timers. Jobs still running have been aborted by now. */
  close(): Promise<void>;
}

/** Waits until a condition holds, or the time is up. */
export async function until(
  holds: () => boolean | Promise<boolean>,
  maxWaitMs: number = Number.POSITIVE_INFINITY,
): Promise<void> {
  const giveUpAt = Date.now() + maxWaitMs;
  while (!(await holds()) && Date.now() < giveUpAt) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}
