import type { ApprovalRequest } from '../chat/turn/events.js';
import { printable } from '../core/text/printable.js';

/** A speech model skips these or takes them for markup, and jo.ann@ must not sound like joann@. */
const SIGN_NAMES: Readonly<Record<string, string>> = {
  '.': 'dot',
  ',': 'comma',
  ':': 'colon',
  ';': 'semicolon',
  '!': 'exclamation mark',
  '?': 'question mark',
  "'": 'apostrophe',
  '"': 'quote mark',
  '`': 'backtick',
  '@': 'at',
  '-': 'dash',
  _: 'underscore',
  '/': 'slash',
  '\\': 'backslash',
  '|': 'bar',
  '+': 'plus',
  '*': 'star',
  '=': 'equals',
  '#': 'hash',
  $: 'dollar',
  '%': 'percent',
  '&': 'ampersand',
  '~': 'tilde',
  '^': 'caret',
  '<': 'less than',
  '>': 'greater than',
  '(': 'open parenthesis',
  ')': 'close parenthesis',
  '[': 'open bracket',
  ']': 'close bracket',
  '{': 'open brace',
  '}': 'close brace',
};
const SIGN = /[!-/:-@[-`{-~]/g;
/** In a sentence, the punctuation after a word and the apostrophe inside one are left to the speech model. */
const SIGN_IN_PROSE = /(?!(?<=[\p{L}\p{N}])[.,:;!?](?:\s|$)|(?<=\p{L})'\p{L})[!-/:-@[-`{-~]/gu;

/** The question about a call: its name, every argument in full, and why it is asked. No model writes it. */
export function questionText({ toolName, input, reason }: ApprovalRequest, yes: string): string {
  const why = reason ? [printable(reason).replace(/\.$/, '')] : [];
  const parts = [`Approval needed: ${sayName(toolName)}`, ...sayFields(input, []), ...why];
  return `${parts.join('. ')}. Say ${yes} to allow it.`;
}

/** Each value with its whole path, such as "items 1 quantity: 2", since nesting cannot be heard. */
function sayFields(value: unknown, path: readonly string[]): string[] {
  const fields = Array.isArray(value)
    ? value.map((item, index) => [String(index + 1), item] as const)
    : Object.entries(typeof value === 'object' ? (value ?? {}) : {});
  if (fields.length > 0) return fields.flatMap(([key, field]) => sayFields(field, [...path, sayName(key)]));
  if (path.length > 0) return [`${path.join(' ')}: ${sayValue(value)}`];
  return typeof value === 'object' || value === undefined ? [] : [sayValue(value)];
}

function sayValue(value: unknown): string {
  if (typeof value === 'number') return String(value).replaceAll('-', ' minus ').trim();
  if (typeof value !== 'string') return typeof value === 'object' && value ? 'empty' : String(value);
  if (!value.trim()) return 'blank';
  // The words "quote" and "unquote" keep a sentence from passing for further arguments.
  return /\s/.test(value) ? `quote, ${nameSigns(value, SIGN_IN_PROSE)}, unquote` : nameSigns(value, SIGN);
}

/** `CancelOrder` and `cancel_order` as two words. */
function sayName(name: string): string {
  return nameSigns(name.replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})_(?=\p{L})/gu, ' '), SIGN);
}

function nameSigns(text: string, signs: RegExp): string {
  return printable(text)
    .replace(signs, (sign) => ` ${SIGN_NAMES[sign]} `)
    .replace(/\s+/g, ' ')
    .trim();
}
