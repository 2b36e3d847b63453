import { neverAsked } from '../../tools/approval/approval-record.js';
import { CallBudget } from '../../tools/session/call-budget.js';
import type { Session } from '../../tools/session/session.js';

/**
 * The session for one run of a conversation. The history is its record: a question is stored with its turn,
 * and only the run that has stored the turn as answered is given the ids of the approvals.
 */
export function conversationSession(id: string, approvedIds: readonly string[]): Session {
  const unused = new Set(approvedIds);
  return {
    id,
    budget: new CallBudget(),
    ask: async () => {},
    async spend(question, answer) {
      if (!unused.delete(answer.id)) throw neverAsked(question);
    },
  };
}
