import type { MediatorError } from '../../core/contracts/errors.js';
import { toProblem } from '../wire/problem.js';

/** How long to wait for the first item before sending 200, so that an early error gets its own status. */
const STATUS_WAIT_MS = 1000;
/** Proxies close a connection that is silent for a minute or so. */
const HEARTBEAT_MS = 15_000;

/** How the items and the failure of a stream are written. */
export interface EventFormat {
  write(item: unknown): string;
  mask(error: unknown): MediatorError;
}

/** A stream's items as server-sent events. It rejects if the stream fails at its start. */
export async function writeEvents(
  items: AsyncIterableIterator<unknown>,
  { write, mask }: EventFormat,
  signal: AbortSignal,
): Promise<ReadableStream<Uint8Array>> {
  let pending: Promise<IteratorResult<unknown>> | undefined = items.next();
  let isCancelled = false;
  // A handler that is waiting for its item to be read would not notice the signal.
  signal.addEventListener('abort', () => void items.return?.(), { once: true });
  await within(STATUS_WAIT_MS, pending);
  const encoder = new TextEncoder();

  async function nextEvent(): Promise<{ text: string; isLast?: boolean }> {
    try {
      pending ??= items.next();
      const next = await within(HEARTBEAT_MS, pending);
      if (!next) return { text: ':\n\n' };
      pending = undefined;
      return next.done
        ? { text: 'event: end\ndata:\n\n', isLast: true }
        : { text: `data: ${write(next.value)}\n\n` };
    } catch (error) {
      return { text: `event: error\ndata: ${JSON.stringify(toProblem(mask(error)))}\n\n`, isLast: true };
    }
  }

  return new ReadableStream(
    {
      // Some servers hold the headers back until there is something to send.
      start: (controller) => controller.enqueue(encoder.encode(':\n\n')),
      async pull(controller) {
        const { text, isLast } = await nextEvent();
        if (isCancelled) return;
        if (signal.aborted) return controller.close();
        controller.enqueue(encoder.encode(text));
        if (isLast) controller.close();
      },
      async cancel() {
        isCancelled = true;
        await items.return?.();
      },
    },
    // The handler makes an item only when the client is ready for it.
    { highWaterMark: 0 },
  );
}

/** What a promise settles to, or undefined if that takes longer than this. */
function within<Value>(waitMs: number, promise: Promise<Value>): Promise<Value | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), waitMs);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
