import type { ServerContext } from '@modelcontextprotocol/server';
import { cutText } from '../tools/cut.js';
import { asText } from './result.js';

/** Up to this many items, each is reported as it comes. After that, one in each pause. */
const REPORTED_SINGLY = 100;
const PAUSE_MS = 250;
const MAX_MESSAGE_CHARS = 300;

/** Gathers a stream's items, and reports them as progress to a client that asked for it. */
export async function gather(
  stream: AsyncIterable<unknown>,
  mcpReq: ServerContext['mcpReq'],
): Promise<unknown[]> {
  const progressToken = mcpReq._meta?.progressToken;
  const items: unknown[] = [];
  let reportedAt = 0;
  for await (const item of stream) {
    const progress = items.push(item);
    if (progress > REPORTED_SINGLY && Date.now() - reportedAt < PAUSE_MS) continue;
    reportedAt = Date.now();
    if (progressToken !== undefined) {
      const params = { progressToken, progress, message: cutText(asText(item), MAX_MESSAGE_CHARS) };
      // The work goes on whether or not its progress arrives.
      await mcpReq.notify({ method: 'notifications/progress', params }).catch(() => {});
    }
    // A stream that never waits would keep the client's cancellation from ever being read.
    if (progress > REPORTED_SINGLY) await new Promise((resolve) => setTimeout(resolve));
  }
  return items;
}
