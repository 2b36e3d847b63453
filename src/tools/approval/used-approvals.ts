import type { Store } from '../../stores/store.js';
import { storeUnavailable } from '../../stores/unavailable.js';
import { type ApprovalRecord, alreadyUsed } from './approval-record.js';
import { processStore } from './process-store.js';

/** The stored value is only its format version: that the key exists is all there is to know. */
const USED = '1:';

const UNSIGNED =
  'An approval came without a signature, so the client could have invented or edited it. Pass session (the chat id) to toTools to prevent that.';

/**
 * The record when there is no session: only the ids of the approvals that have been used.
 * That a question was asked at all is left to its signature.
 */
export function usedApprovals(given: Store | undefined, warn: (message: string) => void): ApprovalRecord {
  return {
    ask: async () => {},
    async spend(question, { id, isSigned }) {
      if (!isSigned) warn(UNSIGNED);
      const isFirst = await markUsed(given ?? (await processStore('approvals')), id).catch((cause) => {
        throw storeUnavailable(question.tool.contract.name, 'approval', cause);
      });
      if (!isFirst) throw alreadyUsed(question);
      return true;
    },
  };
}

async function markUsed(store: Store, id: string): Promise<boolean> {
  const key = `approval:${id}`;
  // Reading first finds a frozen store without sending a write, which would use up the approval when it thaws.
  if ((await store.get(key)) !== undefined) return false;
  // No expiry: a signature has none, so the approval could be used again the moment it was forgotten.
  return store.add(key, USED);
}
