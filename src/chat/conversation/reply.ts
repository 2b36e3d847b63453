import type { ConversationEvent, Emit } from './events.js';

/** A turn under way. Await it for the reply's text, or loop over its events. Leaving the loop stops it. */
export type Reply = Promise<string> & AsyncIterable<ConversationEvent>;

/** Starts the work at once. Its events wait for their reader, and never hold it up. */
export function toReply(work: (emit: Emit, left: AbortSignal) => Promise<string>): Reply {
  const left = new AbortController();
  const unread: ConversationEvent[] = [];
  let wake: (() => void) | undefined;
  let isRead = false;
  const text = work((event) => {
    unread.push(event);
    wake?.();
  }, left.signal);

  async function* events(): AsyncGenerator<ConversationEvent> {
    if (isRead) throw new TypeError("A reply's events can be read only once.");
    isRead = true;
    let hasEnded = false;
    const ended = Promise.allSettled([text]).then(() => {
      hasEnded = true;
      wake?.();
    });
    try {
      while (!hasEnded || unread.length > 0) {
        if (unread.length > 0) yield* unread.splice(0);
        else await new Promise<void>((resolve) => (wake = resolve));
      }
      await text;
    } finally {
      left.abort();
      // The next `send` may follow the loop at once, so the turn must be over and saved by then.
      await ended;
    }
  }

  return Object.assign(text, {
    [Symbol.asyncIterator]() {
      // The reader gets the failure, even one that comes before they ask for the first event.
      text.catch(() => {});
      return events();
    },
  });
}
