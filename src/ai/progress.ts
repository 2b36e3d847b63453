/** Up to this many items, each is shown as it comes. */
const SHOWN_SINGLY = 100;
const PAUSE_MS = 250;

/**
 * Yields a stream's items so far. The SDK shows each yield to the UI and gives the last to the model.
 * Each yield repeats the ones before, so a long and fast stream is shown in batches.
 */
export async function* itemsSoFar(stream: AsyncIterable<unknown>): AsyncGenerator<unknown[]> {
  const items: unknown[] = [];
  let shown = { count: -1, at: 0 };
  for await (const item of stream) {
    if (items.push(item) > SHOWN_SINGLY && Date.now() - shown.at < PAUSE_MS) continue;
    yield [...items];
    shown = { count: items.length, at: Date.now() };
  }
  if (shown.count < items.length) yield items;
}
