import { isRecord } from '../../core/setup/is-record.js';
import { toJson } from '../../schema/json/to-json.js';
import { fingerprint } from '../../schema/json/values.js';
import type { ExpectedCall } from './case.js';

/** What is left when each expected call has been paired with a call of its own. */
export interface Unmatched {
  readonly missing: ExpectedCall[];
  readonly extra: ExpectedCall[];
}

/**
 * Pairs as many expected calls as possible, in any order. Taking the first fit is not enough: `{ tool: 'Pay' }`
 * could take the only call that fits a more exact expectation. So this is a maximum bipartite matching.
 */
export function matchCalls(expected: readonly ExpectedCall[], made: readonly ExpectedCall[]): Unmatched {
  /** For each index in `made`, the expectation that has taken it. */
  const takenBy = new Map<number, ExpectedCall>();

  function pair(wanted: ExpectedCall, tried: Set<number>): boolean {
    for (const [index, call] of made.entries()) {
      if (tried.has(index) || !fits(wanted, call)) continue;
      tried.add(index);
      const rival = takenBy.get(index);
      if (rival && !pair(rival, tried)) continue;
      takenBy.set(index, wanted);
      return true;
    }
    return false;
  }

  const missing = expected.filter((wanted) => !pair(wanted, new Set()));
  return { missing, extra: made.filter((_call, index) => !takenBy.has(index)) };
}

function fits(wanted: ExpectedCall, call: ExpectedCall): boolean {
  return wanted.tool === call.tool && (wanted.input === undefined || contains(call.input, wanted.input));
}

/** Whether JSON has all that is wanted. Objects may have more fields, at any depth; arrays must match item by item. */
function contains(json: unknown, wanted: unknown): boolean {
  if (wanted === undefined) return json === undefined;
  if (wanted instanceof RegExp) return typeof json === 'string' && json.search(wanted) !== -1;
  if (Array.isArray(wanted)) {
    if (!Array.isArray(json) || json.length !== wanted.length) return false;
    return wanted.every((item, index) => contains(json[index], item));
  }
  if (!isPlainObject(wanted)) return fingerprint(toJson(wanted)) === fingerprint(json);
  if (!isRecord(json)) return false;
  return Object.entries(wanted).every(([key, field]) =>
    contains(Object.hasOwn(json, key) ? json[key] : undefined, field),
  );
}

/** Goes by the tag and not the prototype, since Jest runs tests in a realm of their own. */
function isPlainObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]' && !('toJSON' in (value as object));
}
