import { createUIMessageStreamResponse } from 'ai';
import { anySignal } from '../../core/async/any-signal.js';
import type { Setup } from '../conversation/options.js';
import { TurnTaker } from '../conversation/turn-taker.js';
import type { Emit } from '../turn/events.js';
import { beginPost } from './begin-post.js';
import type { Post } from './read-post.js';
import { UiStream } from './ui-stream.js';
import { whenFree } from './when-free.js';

/** One POST, and where its events and its failure go. */
export interface TurnRequest {
  readonly setup: Setup;
  readonly post: Post;
  /** Aborts when the client goes away. */
  readonly signal: AbortSignal;
  readonly onEvent: Emit;
  /** Reports a failure, and returns what the client may read of it. */
  readonly explain: (error: unknown) => string;
}

/** Runs a turn and answers with its stream. It rejects if the turn cannot begin, so that the status can say so. */
export async function streamTurn(request: TurnRequest): Promise<Response> {
  const { chunks } = await whenFree(request.setup, () => beginStream(request));
  return createUIMessageStreamResponse({ stream: chunks });
}

/** Resolves once the turn is stored as running. From then on, a failure goes into the stream. */
function beginStream({ setup, post, signal, onEvent, explain }: TurnRequest): Promise<UiStream> {
  const cancelled = new AbortController();
  const stop = anySignal(signal, cancelled.signal);
  const stream = new UiStream(() => cancelled.abort());
  const turns = new TurnTaker(setup);
  let hasBegun = false;

  return new Promise((resolve, reject) => {
    const reply = turns.take(
      async (start) => {
        const beginning = await beginPost(post, { ...start, emit: onEvent });
        if ('answers' in post) stream.continueReply(beginning.turn);
        else stream.startReply(beginning.turn);
        turns.on((event) => stream.write(event));
        turns.on(onEvent);
        hasBegun = true;
        resolve(stream);
        return beginning;
      },
      { signal: stop },
    );
    reply.then(
      async () => stream.finish(turns.approvals, await reply.summary),
      (error) => {
        if (!hasBegun) reject(error);
        else stream.fail(error === stop.reason ? 'The reply was stopped.' : explain(error));
      },
    );
  });
}
