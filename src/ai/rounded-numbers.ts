import { mayBeRounded } from '../schema/decode/read-number.js';
import { OVER_LIMIT } from '../tools/call/arguments.js';

/**
 * Refused arguments as the history should keep them. The SDK has rounded any number past 2^53, and a model
 * that is told to put it in quotes would copy the rounded digits from its own call.
 */
export function withoutRoundedNumbers(json: object): object {
  let hasRounded = false;
  const text = JSON.stringify(json, (_key, value: unknown) => {
    if (!mayBeRounded(value)) return typeof value === 'bigint' ? String(value) : value;
    hasRounded = true;
    return '(too many digits)';
  });
  // The mark keeps these arguments refused if a host ever sends them back to be run.
  return hasRounded
    ? { ...JSON.parse(text), [OVER_LIMIT]: 'A number has too many digits to be exact' }
    : json;
}
