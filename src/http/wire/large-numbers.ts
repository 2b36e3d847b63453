import type { Issue } from '../../core/contracts/schema.js';
import { isTooLarge } from '../../schema/json/parse-json-text.js';

/** Whether a value is what `parseJsonText` makes of a number that JavaScript cannot hold. */
export function isQuotedLargeNumber(value: unknown): boolean {
  return typeof value === 'string' && /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(value) && isTooLarge(value);
}

/** Whether an issue asks for a number where the JSON had one, which was too large and so became a string. */
export function isAboutLargeNumber({ path, message }: Issue, json: unknown): boolean {
  const value = path.reduce<unknown>((parent, step) => Object(parent)[step], json);
  return /^expected .*(number|integer)/.test(message) && isQuotedLargeNumber(value);
}
