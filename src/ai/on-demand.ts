// What keeps state in a store is loaded on first use. Most requests never get that far.
import { lazy } from '../core/async/lazy.js';
import type { Store } from '../stores/store.js';
import type { ApprovalRecord } from '../tools/approval/approval-record.js';
import type { KeptNotes, KeptNotesOptions } from './kept-notes.js';

/** What the adapter needs of `KeptNotes`. */
export type Notes = Pick<KeptNotes, 'keep' | 'recall'>;

/** `KeptNotes`, loaded when a result first has a note or comes back in a history. */
export function notesOnDemand(options: KeptNotesOptions): Notes {
  const load = lazy(() => import('./kept-notes.js').then(({ KeptNotes }) => new KeptNotes(options)));
  return {
    keep: async (result, note) => (await load()).keep(result, note),
    recall: async (result) => (await load()).recall(result),
  };
}

/** `usedApprovals`, loaded when a yes first arrives. It records no questions. */
export function usedApprovalsOnDemand(
  store: Store | undefined,
  warn: (message: string) => void,
): ApprovalRecord {
  return {
    ask: async () => {},
    async spend(question, answer) {
      const { usedApprovals } = await import('../tools/approval/used-approvals.js');
      return usedApprovals(store, warn).spend(question, answer);
    },
  };
}
