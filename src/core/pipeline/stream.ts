import { anySignal } from '../async/any-signal.js';
import type { Emit } from '../contracts/context.js';

/**
 * Turns a producer that pushes items into an iterator that pulls them. Inside the pipeline a stream is
 * one promise that lasts until its end, so any middleware that awaits `next()` spans the whole stream.
 */
export function toAsyncIterator(
  produce: (emit: Emit, signal: AbortSignal) => Promise<unknown>,
  callerSignal: AbortSignal | undefined,
): AsyncIterableIterator<unknown> {
  const readerLeft = new AbortController();
  const pending: { item: unknown; taken: (more: boolean) => void }[] = [];
  let wake = (): void => {};

  const emit: Emit = (item) =>
    new Promise((taken) => {
      if (readerLeft.signal.aborted) return taken(false);
      pending.push({ item, taken });
      wake();
    });

  async function* read(): AsyncGenerator<unknown> {
    let ended = false;
    const signal = anySignal(callerSignal, readerLeft.signal);
    // An abort must reach a producer that waits for a reader who may never come back.
    const release = (): void => {
      for (const { taken } of pending) taken(!readerLeft.signal.aborted);
    };
    signal.addEventListener('abort', release, { once: true });
    const producing = produce(emit, signal);
    const end = (): void => {
      ended = true;
      wake();
    };
    const settled = producing.then(end, end);
    try {
      while (!ended) {
        const next = pending[0];
        if (!next) {
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
          continue;
        }
        yield next.item;
        pending.shift()?.taken(true);
      }
      if (!readerLeft.signal.aborted) await producing;
    } finally {
      readerLeft.abort();
      release();
      // The reader goes on only once the handler has cleaned up and the scope is disposed.
      await settled;
    }
  }

  const items = read();
  const close = items.return.bind(items);
  // A generator queues `return` behind a pending `next`; aborting first wakes a handler that is waiting.
  items.return = (value) => {
    readerLeft.abort();
    return close(value);
  };
  return items;
}
