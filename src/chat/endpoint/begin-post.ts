import { MediatorError } from '../../core/contracts/errors.js';
import { fingerprint } from '../../schema/json/values.js';
import {
  type Answers,
  type Beginning,
  beginWithAnswers,
  beginWithMessage,
  type Start,
} from '../conversation/begin.js';
import { beginInPlace } from '../conversation/replace.js';
import { effectsTest } from '../conversation/tools.js';
import { loadTurns } from '../turn/load.js';
import type { Turn } from '../turn/turn.js';
import type { Post, PostedMessage } from './read-post.js';
import { userMessageId } from './to-ui-messages.js';

/** Begins the turn that a POST asks for: a new one, one in place of an earlier one, or the one that waits. */
export async function beginPost(post: Post, start: Start): Promise<Beginning> {
  const { setup } = start;
  if ('answers' in post) return beginWithAnswers(start, stillWaiting(post.answers, start.turns.at(-1)));
  const { message, messageId } = post;
  if (post.replacesEarlier || isRetry(post, start.turns.at(-1))) {
    // A user can edit any message, not only one of the latest.
    const turns = await loadTurns(setup);
    const replaces = turns.findLast((turn) => userMessageId(turn) === messageId)?.number;
    // A message that is not found never arrived, as when its first POST was refused.
    if (replaces !== undefined)
      return beginInPlace(
        { ...start, turns },
        { message, messageId, replaces, hasEffects: effectsTest(setup) },
      );
  }
  return beginWithMessage(start, message, { messageId });
}

/** The same POST again, as a proxy or an impatient client sends it. It must not repeat an effect either. */
function isRetry({ message, messageId }: PostedMessage, latest: Turn | undefined): boolean {
  return latest?.details.messageId === messageId && fingerprint(latest.prompt[0]) === fingerprint(message);
}

/** A page whose stream broke off still holds its earlier answers, and posts them again beside the new ones. */
function stillWaiting(answers: Answers, latest: Turn | undefined): Answers {
  const waiting = new Set(latest?.approvals.map(({ id }) => id));
  const current = Object.entries(answers).filter(([id]) => waiting.has(id));
  if (current.length > 0) return Object.fromEntries(current);
  throw new MediatorError(
    'conflict',
    'That call is not waiting for approval. Reload the chat to see how it stands.',
  );
}
