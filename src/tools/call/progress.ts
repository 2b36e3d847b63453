/** Up to this many items, each is shown as it comes. */
const SHOWN_SINGLY = 100;
const PAUSE_MS = 250;

/**
 * Yields a stream's items so far. Each yield is progress to show, and the last is the result.
 * A long and fast stream is shown in batches.
 */
export async function* itemsSoFar(stream: AsyncIterable<unknown>): AsyncGenerator<unknown[]> {
  const items: unknown[] = [];
  let shown = { count: -1, at: 0 };
  for await (const item of stream) {
    items.push(item);
    if (items.length > SHOWN_SINGLY && Date.now() - shown.at < PAUSE_MS) continue;
    yield [...items];
    shown = { count: items.length, at: Date.now() };
    // A stream that never waits would keep an abort or a cancellation from ever arriving.
    if (items.length > SHOWN_SINGLY) await new Promise((resolve) => setTimeout(resolve));
  }
  if (shown.count < items.length) yield items;
}
