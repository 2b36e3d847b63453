import { isRecord } from '../../core/setup/is-record.js';
import { readNumber } from './read-number.js';

/** A string (to its end, even if it is never closed), a number, a word, or any other one character. */
const TOKEN =
  /"[^"\\]*(?:\\[\s\S][^"\\]*)*"?|'[^'\\]*(?:\\[\s\S][^'\\]*)*'?|[+\-.\d][\w.+-]*|[\p{L}_$][\p{L}\p{M}\p{N}_$]*|\S/gu;
/** What JSON may write differently in a string. A raw line break is left for `JSON.parse` to refuse. */
const IN_STRING = /\\x|\\[\s\S]|["\t]/g;

const JSON_SPELLINGS = new Map([
  ['True', 'true'],
  ['False', 'false'],
  ['None', 'null'],
  ['(', '['],
  [')', ']'],
  ['\\x', '\\u00'],
  ["\\'", "'"],
  ['"', '\\"'],
  ['\t', '\\t'],
]);

/** Whether a text starts like an array or an object. */
export function looksLikeLiteral(value: unknown): value is string {
  return typeof value === 'string' && /^\s*[[{(]/.test(value);
}

/**
 * Parses an array or an object that is written as JSON, or as Python or JavaScript print it: with single quotes,
 * bare keys, tuples or trailing commas. Undefined if the text is cut off or nested too deeply, or if parsing
 * would lose a digit, a backslash or a repeated key.
 */
export function readLiteral(text: string, maxDepth: number): unknown {
  const tokens = text.match(TOKEN) ?? [];
  const json: string[] = [];
  let depth = 0;
  let keys = 0;
  for (const [index, token] of tokens.entries()) {
    if (token === ':') keys++;
    else if ('([{'.includes(token) && ++depth > maxDepth) return undefined;
    else if (')]}'.includes(token)) depth--;
    const translated = toJsonToken(token, tokens[index - 1], tokens[index + 1]);
    if (translated === undefined) return undefined;
    json.push(translated);
  }
  try {
    const value: unknown = JSON.parse(json.join(' '));
    return countKeys(value) === keys ? value : undefined;
  } catch {
    return undefined;
  }
}

function toJsonToken(token: string, previous = '', next = ''): string | undefined {
  if (/^["']/.test(token)) {
    // A string that is not closed runs to the end of the text, where a bracket should be.
    return next ? `"${token.slice(1, -1).replace(IN_STRING, jsonSpelling)}"` : undefined;
  }
  if (/^[+\-.\d]/.test(token)) return readNumber(token) === undefined ? undefined : token.replace(/^\+/, '');
  if (next === ':' && /^[\p{L}_$]/u.test(token)) return `"${token}"`;
  const isTrailingComma = token === ',' && /^[)\]}]$/.test(next) && !'([{,'.includes(previous);
  return isTrailingComma ? '' : jsonSpelling(token);
}

function jsonSpelling(text: string): string {
  return JSON_SPELLINGS.get(text) ?? text;
}

function countKeys(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  const parts = Object.values(value);
  return parts.reduce<number>((sum, part) => sum + countKeys(part), isRecord(value) ? parts.length : 0);
}
