import { lazy } from '../../core/async/lazy.js';
import { CallBudget } from './call-budget.js';
import type { Session } from './session.js';
import type { StoredSessionOptions } from './stored-session.js';

/** A session in a store. Most requests ask nobody, so the code that reads its record is loaded on first use. */
export function openSession(options: StoredSessionOptions): Session {
  const budget = new CallBudget();
  const stored = lazy(() =>
    import('./stored-session.js').then(({ StoredSession }) => new StoredSession(options, budget)),
  );
  return {
    id: options.id,
    budget,
    ask: async (question) => (await stored()).ask(question),
    spend: async (question, answer) => (await stored()).spend(question, answer),
    always: {
      list: async () => (await stored()).listAlways(),
      add: async (contract) => (await stored()).setAlways(contract, true),
      remove: async (contract) => (await stored()).setAlways(contract, false),
    },
  };
}
