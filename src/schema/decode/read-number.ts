import { isTooLarge } from '../json/parse-json-text.js';

/** A leading zero is left out on purpose: "0150" is a code, and 150 would lose part of it. */
const DECIMAL = /^[+-]?(0|[1-9]\d*)(?:\.(\d+))?(?:e[+-]?\d+)?$/i;
const MAX_LENGTH = 400;

/** From here on numbers are written with an exponent. Every 64-bit id is smaller. */
const SCIENTIFIC = 1e21;
/** Every 256-bit id is smaller, so a larger number is floating point by intent. */
const BEYOND_IDS = 1e78;
/** About one long id in a million rounds to so few digits. Quantities such as 6.02214076e23 have no more. */
const MAX_SCIENTIFIC_DIGITS = 10;

/** The number that a text spells, unless reading it would round it. */
export function readNumber(text: string): number | undefined {
  const parts = text.length <= MAX_LENGTH && DECIMAL.exec(text.trim());
  if (!parts || isTooLarge(parts[0])) return undefined;
  const number = Number(text);
  return digitsOf(number) === trimZeros(`${parts[1]}${parts[2] ?? ''}`) ? number : undefined;
}

/**
 * Whether a value is a number that may have lost digits in `JSON.parse`. The AI SDK and the MCP SDK parse
 * arguments before we see them, and 1000000000000000001 then looks just like 1e18.
 */
export function mayBeRounded(value: unknown): boolean {
  if (typeof value !== 'number') return false;
  const size = Math.abs(value);
  if (size <= Number.MAX_SAFE_INTEGER) return false;
  if (size >= BEYOND_IDS) return size === Infinity;
  return size < SCIENTIFIC || digitsOf(size).length > MAX_SCIENTIFIC_DIGITS;
}

function digitsOf(number: number): string {
  return trimZeros(number.toExponential().replace(/^-|\.|e.*/g, ''));
}

function trimZeros(digits: string): string {
  return digits.replace(/^0+|0+$/g, '');
}
