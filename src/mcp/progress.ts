import type { ServerContext } from '@modelcontextprotocol/server';
import type { Contract } from '../core/contracts/contract.js';
import { asText } from '../schema/json/values.js';
import { itemsSoFar } from '../tools/call/progress.js';
import { truncateText } from '../tools/call/truncate.js';
import { isShownAsIs } from './output.js';

/** Told of a stream's latest item, and of how many there have been. */
type Report = (item: unknown, count: number) => Promise<void>;

const MAX_MESSAGE_CHARS = 300;

/** Gathers a stream's items, reporting on them as they come. */
export async function gather(stream: AsyncIterable<unknown>, report?: Report): Promise<unknown[]> {
  let items: unknown[] = [];
  for await (items of itemsSoFar(stream)) if (items.length > 0) await report?.(items.at(-1), items.length);
  return items;
}

/** Reports items as progress, if the client asked for it. */
export function asProgress(mcpReq: ServerContext['mcpReq'], contract: Contract): Report | undefined {
  const progressToken = mcpReq._meta?.progressToken;
  if (progressToken === undefined) return undefined;
  return (item, progress) => {
    const shown = isShownAsIs(contract) && { message: truncateText(asText(item), MAX_MESSAGE_CHARS) };
    const params = { progressToken, progress, ...shown };
    // The work goes on whether or not its progress arrives.
    return mcpReq.notify({ method: 'notifications/progress', params }).catch(() => {});
  };
}
