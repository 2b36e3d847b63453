import type { DetailedAnswer } from '../../core/contracts/answer.js';
import { neverAsked } from '../../tools/approval/approval-record.js';
import { CallBudget } from '../../tools/session/call-budget.js';
import type { Session } from '../../tools/session/session.js';
import type { Turn } from '../turn/turn.js';
import { alwaysInTurn } from './always.js';

/**
 * The session for one run of a conversation. The history is its record: a question is stored with its turn,
 * and only the run that has stored the turn as answered is given the answers, by approval id.
 */
export function conversationSession(
  id: string,
  turn: Turn,
  answers: ReadonlyMap<string, DetailedAnswer>,
): Session {
  const unused = new Map(answers);
  return {
    id,
    budget: new CallBudget(),
    always: alwaysInTurn(turn),
    async ask({ toolCallId, reason }) {
      if (reason) turn.explain(toolCallId, reason);
    },
    async spend(question, posted) {
      const answer = unused.get(posted.id);
      if (!answer) throw neverAsked(question);
      unused.delete(posted.id);
      return answer;
    },
  };
}
