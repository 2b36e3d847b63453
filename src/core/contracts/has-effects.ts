import type { Contract } from './contract.js';

/** Whether a contract declares side effects. A request or stream that declares none counts as a read. */
export function hasEffects({ kind, approval, publishes, http, tool }: Contract): boolean {
  const { readOnly, destructive } = tool || {};
  if (kind === 'command' || kind === 'event' || destructive) return true;
  if (readOnly !== undefined) return !readOnly;
  return !!approval || !!publishes || (!!http && !/^(GET|HEAD|OPTIONS|QUERY)$/i.test(http.method));
}
