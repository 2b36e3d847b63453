import type { Repair } from '../../core/contracts/keys.js';
import type { NormalizedArguments } from '../call/arguments.js';

const KINDS = ['name', 'syntax'] as const;

/** Which of a call's name and argument text were repaired, before the arguments themselves were read. */
export type CallRepairs = Readonly<Record<(typeof KINDS)[number], boolean>>;

/** Adds those repairs to the arguments' own, so that middleware hears of them all in one list. */
export function withCallRepairs(normalized: NormalizedArguments, made: CallRepairs): NormalizedArguments {
  const repairs = KINDS.filter((kind) => made[kind] === true).map((kind): Repair => ({ path: '', kind }));
  return { ...normalized, repairs: [...repairs, ...normalized.repairs] };
}
