import type { ServerContext } from '@modelcontextprotocol/server';
import type { Contract } from '../core/contract.js';
import { cutText } from '../tools/cut.js';
import { isShownAsIs } from './output.js';
import { asText } from './result.js';

/** Told of a stream's latest item, and of how many there have been. */
type Report = (item: unknown, count: number) => Promise<void>;

/** Up to this many items, each is reported as it comes. After that, one in each pause. */
const REPORTED_SINGLY = 100;
const PAUSE_MS = 250;
const MAX_MESSAGE_CHARS = 300;

/** Gathers a stream's items, reporting on them as they come. */
export async function gather(stream: AsyncIterable<unknown>, report?: Report): Promise<unknown[]> {
  const items: unknown[] = [];
  let reportedAt = 0;
  for await (const item of stream) {
    const isLong = items.push(item) > REPORTED_SINGLY;
    if (isLong && Date.now() - reportedAt < PAUSE_MS) continue;
    reportedAt = Date.now();
    await report?.(item, items.length);
    // A stream that never waits would keep a cancellation from ever being read.
    if (isLong) await new Promise((resolve) => setTimeout(resolve));
  }
  return items;
}

/** Reports items as progress, if the client asked for it. */
export function asProgress(mcpReq: ServerContext['mcpReq'], contract: Contract): Report | undefined {
  const progressToken = mcpReq._meta?.progressToken;
  if (progressToken === undefined) return undefined;
  return (item, progress) => {
    const shown = isShownAsIs(contract) && { message: cutText(asText(item), MAX_MESSAGE_CHARS) };
    const params = { progressToken, progress, ...shown };
    // The work goes on whether or not its progress arrives.
    return mcpReq.notify({ method: 'notifications/progress', params }).catch(() => {});
  };
}
