import type { HttpStyle } from '../../core/contracts/http-options.js';
import { isRecord } from '../../core/setup/is-record.js';
import { asText } from '../../schema/json/values.js';
import type { BoundField } from './binding.js';
import { isScalar } from './inspect-shape.js';

/** A name and its text, as in a query, a form or a list of cookies. */
export type Pair = readonly [name: string, text: string];

/** Escapes one name or value. Delimiters are added afterwards, so they stay apart from the text. */
export type Escape = (text: string) => string;

/** What stands between the items of a list that is not exploded. */
export function delimiterOf(style: HttpStyle): string {
  return style === 'spaceDelimited' ? ' ' : style === 'pipeDelimited' ? '|' : ',';
}

/** Writes a JSON value as named pairs. Null and an empty list have none. */
export function writePairs(field: BoundField, value: unknown, escaped: Escape = String): Pair[] {
  const { name, style, explode } = field;
  const pair = (key: string, part: unknown): Pair => [escaped(key), escaped(asText(part))];
  if (value === undefined) return [];
  if (style === 'json') return [pair(name, JSON.stringify(value))];
  if (value === null) return [];
  // Spread out, the keys of an object that no schema describes could pass for other parameters.
  const isOpaque = isRecord(value) && style === 'form' && isScalar(field.shape);
  if (typeof value !== 'object' || isOpaque) return [pair(name, value)];
  if (style === 'deepObject') return leavesOf(name, value).map(([key, leaf]) => pair(key, leaf));
  if (explode) {
    return isRecord(value)
      ? entriesOf(value).map(([key, part]) => pair(key, part))
      : (value as unknown[]).map((item) => pair(name, item));
  }
  const delimiter = delimiterOf(style) === ',' ? ',' : escaped(delimiterOf(style));
  const texts = flatten(value).map((part) => escaped(asText(part)));
  return texts.length > 0 ? [[escaped(name), texts.join(delimiter)]] : [];
}

/** Writes a JSON value as the text of a placeholder or a header. Null and an empty list have none. */
export function writeText(field: BoundField, value: unknown, escaped: Escape = String): string | undefined {
  const { style, explode } = field;
  const pairs = writePairs(field, value, escaped);
  if (pairs.length === 0) return undefined;
  if (style === 'matrix') return pairs.map(([name, text]) => `;${name}=${text}`).join('');
  const isNamed = explode && isRecord(value) && style !== 'json';
  const texts = pairs.map(([name, text]) => (isNamed ? `${name}=${text}` : text));
  return style === 'label' ? `.${texts.join('.')}` : texts.join(',');
}

/** Writes values as a query, a form or a list of cookies. */
export function joinPairs(entries: readonly (readonly [BoundField, unknown])[], separator: string): string {
  const pairs = entries.flatMap(([field, value]) => writePairs(field, value, encodeURIComponent));
  return pairs.map(([name, text]) => `${name}=${text}`).join(separator);
}

function entriesOf(value: object): [string, unknown][] {
  return Object.entries(value).filter(([, part]) => part !== null);
}

function flatten(value: object): unknown[] {
  return Array.isArray(value) ? value : entriesOf(value).flat();
}

function leavesOf(name: string, value: unknown): [string, unknown][] {
  if (typeof value !== 'object' || value === null) return [[name, value]];
  return entriesOf(value).flatMap(([key, part]) => leavesOf(`${name}[${key}]`, part));
}
