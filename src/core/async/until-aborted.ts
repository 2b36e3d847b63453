/** Starts the work and waits for it, but not past an abort: the application's code may ignore its signal. */
export async function untilAborted<Result>(
  signal: AbortSignal,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  return raceAbort(signal, work());
}

/** Waits for work that has started. An abort ends the wait, at once or after `graceMs`, with the signal's reason. */
export function raceAbort<Result>(
  signal: AbortSignal,
  work: Result | Promise<Result>,
  graceMs?: number,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const giveUp = (): void => {
      if (graceMs === undefined) reject(signal.reason);
      else timer = setTimeout(reject, graceMs, signal.reason);
    };
    if (signal.aborted) giveUp();
    signal.addEventListener('abort', giveUp);
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => {
        clearTimeout(timer);
        signal.removeEventListener('abort', giveUp);
      });
  });
}
