import JSON5 from 'json5';
import { isRecord } from '../json/values.js';
import { readNumber } from './read-number.js';

/** A string (to its end, even if it is never closed), a number, a word, or one sign that needs a look. */
const TOKEN =
  /"[^"\\]*(?:\\[\s\S][^"\\]*)*"?|'[^'\\]*(?:\\[\s\S][^'\\]*)*'?|[+\-.\d][\w.+-]*|[a-z_]\w*|[()[\]{}:/]/gi;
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
  let colons = 0;
  let depth = 0;
  const toJson5 = (token: string): string => {
    if (/^["']/.test(token)) {
      demand(!token.replace(SHARED_ESCAPE, '').includes('\\'));
      return token.replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029');
    }
    if (token === ':') colons++;
    else if ('([{'.includes(token)) demand(++depth <= maxDepth);
    else if (')]}'.includes(token)) depth--;
    else if (/^[+\-.\d]/.test(token)) demand(readNumber(token) !== undefined);
    else demand(!/^(\/|NaN|Infinity)$/.test(token));
    return Object.hasOwn(FROM_PYTHON, token) ? (FROM_PYTHON[token] as string) : token;
  };
  try {
    const value: unknown = JSON5.parse(text.replace(TOKEN, toJson5));
    return countKeys(value) === colons ? value : undefined;
  } catch {
    return undefined;
  }
}

function demand(isFaithful: boolean): void {
  if (!isFaithful) throw new SyntaxError('The text has no faithful reading.');
}

function countKeys(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  const parts = Object.values(value);
  return parts.reduce<number>((sum, part) => sum + countKeys(part), isRecord(value) ? parts.length : 0);
}
