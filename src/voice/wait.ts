/** Starts the work and waits for it, but not past an abort: the application's code may ignore its signal. */
export function untilAborted<Result>(
  signal: AbortSignal,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort);
    (async () => work())()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Waits for a time, unless the signal aborts first. */
export async function pause(durationMs: number, signal: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const elapse = (): Promise<void> => new Promise((resolve) => (timer = setTimeout(resolve, durationMs)));
  await untilAborted(signal, elapse).finally(() => clearTimeout(timer));
}
