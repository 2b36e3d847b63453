import { alternatives, resolve, type Shape } from '../shape/shape.js';
import { expected } from '../write/expected.js';
import { mayBeRounded } from './read-number.js';
import type { Walk } from './walk.js';

const TOO_LARGE = 'too large to be exact as a JSON number';

/** Refuses a value by saying what was expected, and returns it as it came. */
export function mismatch(shape: Shape, value: unknown, walk: Walk): unknown {
  const isRounded = walk.isFromModel && mayBeRounded(value);
  walk.refuse(() => {
    const kinds = alternatives(shape).map((option) => resolve(option).kind);
    // Told only that a number is expected, a model would take the quotes off again.
    const isBeyondField =
      walk.isFromModel && isLongId(value) && kinds.some((kind) => /integer|number/.test(kind));
    if (isBeyondField) return `too large for this field, expected ${expected(shape)} below 2^53`;
    if (!isRounded) return `expected ${expected(shape)}`;
    const advice = kinds.includes('string') || kinds.includes('number') ? ' (put it in quotes)' : '';
    return `${TOO_LARGE}${advice}, expected ${expected(shape)}`;
  });
  return value;
}

function isLongId(value: unknown): boolean {
  return typeof value === 'string' && /^-?\d+$/.test(value) && !Number.isSafeInteger(Number(value));
}

/** Passes on a value that the schema says nothing about. Its numbers must still be the ones that were written. */
export function passThrough(value: unknown, walk: Walk): unknown {
  if (walk.isFromModel) refuseRoundedNumbers(value, walk);
  // The application's code may change its input, which must not change the conversation's history.
  return typeof value === 'object' && value !== null && walk.revives() ? structuredClone(value) : value;
}

function refuseRoundedNumbers(value: unknown, walk: Walk): void {
  if (mayBeRounded(value)) walk.refuse(() => `${TOO_LARGE} (put it in quotes)`);
  if (typeof value !== 'object' || value === null) return;
  for (const [step, part] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    walk.path.push(step);
    refuseRoundedNumbers(part, walk);
    walk.path.pop();
  }
}
