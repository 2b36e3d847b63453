const POLL_MS = 20;

/** Polls until a condition holds, or the time is up. */
export async function waitUntil(
  holds: () => boolean | Promise<boolean>,
  maxWaitMs: number = Number.POSITIVE_INFINITY,
): Promise<void> {
  const giveUpAt = Date.now() + maxWaitMs;
  while (!(await holds()) && Date.now() < giveUpAt) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}
