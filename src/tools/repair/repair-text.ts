import { isRecord } from '../../core/setup/is-record.js';
import { readLiteral } from '../../schema/decode/read-literal.js';
import { type Limits, MAX_INPUT_BYTES, MAX_INPUT_DEPTH } from '../../schema/json/limits.js';
import { fingerprint } from '../../schema/json/values.js';

/** What may stand around the arguments and says nothing about them. */
const PACKAGING = new RegExp(
  [
    /\s+/,
    /```(?:json5?|javascript|js|python)?/,
    // Chat templates' control tokens and tags, which some servers fail to remove.
    /<[|｜][\w▁]{1,40}[|｜]>/,
    /<\/?(?:s|eos|end_of_turn|tool_calls?|function(?:_calls?)?|invoke|arguments)>/,
    /\[\/?(?:TOOL_CALLS|ARGS)\]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'iy',
);

/** Stray closing characters that are safe to skip after a whole object. A comma is not: more may have been cut off. */
const SPARE_ENDINGS = '}];';

/**
 * The arguments in a text that is not quite JSON, if they are unambiguous. The text may have trailing
 * commas, single quotes, bare keys, Python's literals or raw line breaks, may be wrapped in a code fence or
 * control tokens, and may repeat itself. Text that is cut off is never completed.
 */
export function repairText(text: string, limits: Limits = {}): Record<string, unknown> | undefined {
  const { maxInputBytes = MAX_INPUT_BYTES, maxInputDepth = MAX_INPUT_DEPTH } = limits;
  if (text.length > maxInputBytes) return undefined;
  const sources = objectsIn(text) ?? [];
  // Some gateways start each streamed call with an empty object, and append the real arguments to it.
  if (sources.length > 1 && sources[0] === '{}') sources.shift();

  let found: { value: Record<string, unknown>; key: string } | undefined;
  for (const source of new Set(sources)) {
    const value = readLiteral(source, maxInputDepth);
    if (!isRecord(value)) return undefined;
    const key = fingerprint(value);
    // Repeated objects must all be equal, or there is no telling which was meant.
    if (found && found.key !== key) return undefined;
    found = { value, key };
  }
  return found?.value;
}

/** The source of each top-level object, or undefined if the text holds anything else of substance. */
function objectsIn(text: string): string[] | undefined {
  const sources: string[] = [];
  for (let at = 0; at < text.length; ) {
    PACKAGING.lastIndex = at;
    if (PACKAGING.test(text)) {
      at = PACKAGING.lastIndex;
    } else if (sources.length > 0 && SPARE_ENDINGS.includes(text.charAt(at))) {
      at++;
    } else {
      const object = text[at] === '{' ? objectAt(text, at) : undefined;
      if (!object) return undefined;
      sources.push(object.source);
      at = object.end;
    }
  }
  return sources;
}

/** The object that opens at `start`, with the line breaks in its strings escaped. Undefined if it never closes. */
function objectAt(text: string, start: number): { source: string; end: number } | undefined {
  let source = '';
  let depth = 0;
  let quote: string | undefined;
  for (let at = start; at < text.length; at++) {
    let char = text.charAt(at);
    if (!quote) {
      if (char === '"' || char === "'") quote = char;
      else if (char === '{') depth++;
      else if (char === '}') depth--;
      // Some models write a line break between two values as a backslash and a letter.
      else if (char === '\\' && /[nrt]/.test(text.charAt(++at))) char = ' ';
    } else if (char === quote) quote = undefined;
    else if (char === '\\') char += text.charAt(++at);
    else if (char === '\n') char = '\\n';
    else if (char === '\r') char = '\\r';
    source += char;
    if (depth === 0) return { source, end: at + 1 };
  }
  return undefined;
}
