import JSON5 from 'json5';
import { isRecord } from './json-schema.js';
import { exceedsDepth } from './limits.js';
import { readNumber } from './read-number.js';

/** A string (to its end, even if it is never closed), a number, a word, or one sign that needs a look. */
const TOKEN =
  /"[^"\\]*(?:\\[\s\S][^"\\]*)*"?|'[^'\\]*(?:\\[\s\S][^'\\]*)*'?|[+\-.\d][\w.+-]*|[a-z_]\w*|[():/]/gi;
/** Escapes that mean the same to Python and to JSON5, which would silently drop the backslash of any other. */
const SHARED_ESCAPE = /\\[\\'"/bfnrtux]/g;
const FROM_PYTHON: Record<string, string> = {
  True: 'true',
  False: 'false',
  None: 'null',
  '(': '[',
  ')': ']',
};

/** Whether a text sets out to be an array or an object. */
export function looksLikeLiteral(value: unknown): value is string {
  return typeof value === 'string' && /^\s*[[{(]/.test(value);
}

/**
 * The array or object that a text spells, in JSON or as Python prints it. Text that is cut off, or that
 * would lose a digit, a backslash or a repeated key, has no reading.
 */
export function readLiteral(text: string, maxDepth: number): unknown {
  let isFaithful = true;
  let colons = 0;
  const json5 = text.replace(TOKEN, (token) => {
    if (/^["']/.test(token)) {
      isFaithful &&= !token.replace(SHARED_ESCAPE, '').includes('\\');
      return token.replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029');
    }
    if (token === ':') colons++;
    else if (/^[+\-.\d]/.test(token)) isFaithful &&= readNumber(token) !== undefined;
    else isFaithful &&= !/^(\/|NaN|Infinity)$/.test(token);
    return Object.hasOwn(FROM_PYTHON, token) ? (FROM_PYTHON[token] as string) : token;
  });
  try {
    const value: unknown = isFaithful ? JSON5.parse(json5) : undefined;
    return exceedsDepth(value, maxDepth) || countKeys(value) !== colons ? undefined : value;
  } catch {
    return undefined;
  }
}

function countKeys(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  const parts = Object.values(value);
  return parts.reduce<number>((sum, part) => sum + countKeys(part), isRecord(value) ? parts.length : 0);
}
