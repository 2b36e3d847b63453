/** Lets the process exit while this timer is pending. Browsers and edge runtimes have no such thing, and need none. */
export function unref<Timer>(timer: Timer): Timer {
  (timer as { unref?(): void }).unref?.();
  return timer;
}
