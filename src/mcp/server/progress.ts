import type { Contract } from '../../core/contracts/contract.js';
import { asText } from '../../schema/json/values.js';
import { itemsSoFar } from '../../tools/call/progress.js';
import { truncateText } from '../../tools/call/truncate.js';
import type { McpRequest } from '../tool-request.js';
import { isShownAsIs } from './output.js';

const MAX_MESSAGE_CHARS = 300;
/** Well under the 60 seconds after which the official clients give up on a silent request. */
const WAITING_INTERVAL_MS = 5000;

/** Gathers a stream's items. `report` is told of the latest one, and of how many there have been. */
export async function gather(
  stream: AsyncIterable<unknown>,
  report?: (item: unknown, count: number) => Promise<void>,
): Promise<unknown[]> {
  let items: unknown[] = [];
  for await (items of itemsSoFar(stream)) if (items.length > 0) await report?.(items.at(-1), items.length);
  return items;
}

/** Sends one call's progress notifications, if the client asked for them. */
export class Progress {
  readonly #mcpReq: McpRequest;
  #items = 0;
  #waits = 0;

  constructor(mcpReq: McpRequest) {
    this.#mcpReq = mcpReq;
  }

  /** Reports a stream's latest item. */
  async item(contract: Contract, item: unknown, count: number): Promise<void> {
    if (this.#token === undefined) return;
    this.#items = count;
    await this.#send(
      count,
      isShownAsIs(contract) ? truncateText(asText(item), MAX_MESSAGE_CHARS) : undefined,
    );
  }

  /** Reports that the call is alive for as long as a person takes to decide. */
  async whileDeciding<Answer>(decide: () => Answer | Promise<Answer>): Promise<Answer> {
    if (this.#token === undefined) return decide();
    const timer = setInterval(() => {
      this.#waits++;
      // Progress must rise with each notification, and whole numbers count a stream's items: 1/2, 2/3, 3/4, …
      void this.#send(this.#items + this.#waits / (this.#waits + 1), 'Waiting for approval');
    }, WAITING_INTERVAL_MS);
    const stop = (): void => clearInterval(timer);
    // An application's `approve` may never answer a call that was cancelled.
    this.#mcpReq.signal.addEventListener('abort', stop);
    try {
      return await decide();
    } finally {
      stop();
    }
  }

  get #token(): string | number | undefined {
    return this.#mcpReq._meta?.progressToken;
  }

  #send(progress: number, message: string | undefined): Promise<void> {
    const params = { progressToken: this.#token, progress, ...(message !== undefined && { message }) };
    // The work goes on whether or not its progress arrives.
    return this.#mcpReq.notify({ method: 'notifications/progress', params }).catch(() => {});
  }
}
