import type { ConversationEvent, TurnSummary } from '../turn/events.js';

/** A turn under way. Await it for the reply's text, or loop over its events. Leaving the loop stops it. */
export type Reply = Promise<string> &
  AsyncIterable<ConversationEvent> & {
    /** Why the turn ended and how many tokens it used. It resolves however the turn ends. */
    readonly summary: Promise<TurnSummary>;
  };

/** What a reply gives to the work behind it. */
interface ReplyWriter {
  readonly push: (event: ConversationEvent) => void;
  /** Aborts when the reader leaves the loop. */
  readonly left: AbortSignal;
}

/** Starts the work at once. Its events wait for their reader, and never hold it up. */
export function toReply(work: (writer: ReplyWriter) => Promise<string>, summarize: () => TurnSummary): Reply {
  const left = new AbortController();
  const unread: ConversationEvent[] = [];
  let wake: (() => void) | undefined;
  let isRead = false;
  const push = (event: ConversationEvent): void => {
    unread.push(event);
    wake?.();
  };
  const text = work({ push, left: left.signal });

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

  const reply: Omit<Reply, 'summary'> = Object.assign(text, {
    [Symbol.asyncIterator]() {
      // The reader gets the failure, even one that comes before they ask for the first event.
      text.catch(() => {});
      return events();
    },
  });
  // A getter, so that a failure which nobody looks at is still reported as unhandled.
  return Object.defineProperty(reply, 'summary', { get: () => text.then(summarize, summarize) }) as Reply;
}
