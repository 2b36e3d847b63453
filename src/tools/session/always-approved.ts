import { checkCaller } from '../../core/setup/check-options.js';
import { checkOptions, STORE, TEXT, whole } from '../../core/setup/option-rules.js';
import type { AlwaysApproved } from '../approval/always-approved.js';
import { openSession } from './open-session.js';
import type { StoredSessionOptions } from './stored-session.js';

type Options = Partial<Pick<StoredSessionOptions, 'caller' | 'store' | 'approvalTtlMs'>> & {
  readonly session: string;
};

/** Lists, adds to or withdraws a session's `always` answers. Name the session as you do for its tools. */
export function alwaysApproved(options: Options): AlwaysApproved {
  checkOptions(
    'alwaysApproved',
    options,
    { session: TEXT, caller: true, store: STORE, approvalTtlMs: whole() },
    ['session'],
  );
  const { session: id, caller, store, approvalTtlMs } = options;
  checkCaller('alwaysApproved', caller);
  return openSession({ id, caller, store, approvalTtlMs, warn: console.warn }).always;
}
