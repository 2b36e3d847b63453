import { type Contract, toolOptionsOf } from './contract.js';

/** Whether a contract declares side effects. A request or stream that declares none counts as a read. */
export function hasEffects(contract: Contract): boolean {
  const { kind, approval, publishes, http } = contract;
  const { readOnly, destructive } = toolOptionsOf(contract);
  if (kind === 'command' || kind === 'event' || destructive) return true;
  if (readOnly !== undefined) return !readOnly;
  return !!approval || !!publishes || (!!http && !/^(GET|HEAD|OPTIONS|QUERY)$/i.test(http.method));
}
