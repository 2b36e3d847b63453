import { decode } from '../../schema/decode/decode.js';
import { parseJsonText } from '../../schema/json/parse-json-text.js';
import { allowsNull, isOpen, type Shape, variantsOf } from '../../schema/shape/shape.js';
import type { BoundField } from './binding.js';
import { childShape, isAlways } from './inspect-shape.js';
import { delimiterOf, type Pair } from './write-parameter.js';

/** Past this many brackets the rest of a name is one key, which bounds the recursion. */
const MAX_BRACKETS = 32;

/** How other clients, and a form's checkbox, spell a boolean. */
const BOOLEAN_SPELLINGS = new Map(Object.entries({ 1: true, on: true, 0: false, off: false }));

/** Whether a parameter is part of an object field, as `price[max]` is of `price`, or `max` if it is exploded. */
export function ownsName({ name, style, explode, shape }: BoundField, sent: string): boolean {
  if (style === 'deepObject') return sent.startsWith(`${name}[`) && sent.endsWith(']');
  if (style === 'json' || !explode) return false;
  return variantsOf(shape).some(
    (variant) => variant.kind === 'object' && (variant.fields.has(sent) || isOpen(variant)),
  );
}

/**
 * Reads a field's pairs as JSON of its declared type. Text that is not such a value is left as it is,
 * for the schema to refuse.
 */
export function readPairs(field: BoundField, pairs: readonly Pair[]): unknown {
  const { name, shape, style, explode } = field;
  const texts = pairs.map(([, text]) => text);
  const [first] = texts;
  if (first === undefined) return valueWhenAbsent(field);
  if (style === 'json') return texts.length > 1 ? texts.map(jsonOrText) : jsonOrText(first);
  if (style === 'deepObject') {
    const stepsOf = (key: string): string[] =>
      key === name ? [] : key.slice(name.length + 1, -1).split('][');
    return readNested(
      shape,
      pairs.map(([key, text]) => [stepsOf(key), text]),
      0,
    );
  }
  const isObject = isAlways('object', shape);
  if (explode && (isObject || pairs.some(([key]) => key !== name))) return readFields(shape, pairs);
  if (explode || !(isObject || isAlways('array', shape))) return readTexts(shape, texts);
  const parts = texts.flatMap((text) => text.split(delimiterOf(style)));
  if (!isObject) return readTexts(shape, parts);
  if (parts.length % 2 === 1) return first;
  return readFields(
    shape,
    parts.flatMap((key, index): Pair[] => (index % 2 === 0 ? [[key, parts[index + 1] ?? '']] : [])),
  );
}

/** Reads the text of a placeholder or a header. */
export function readText(field: BoundField, sent: string | undefined): unknown {
  if (sent === undefined) return valueWhenAbsent(field);
  const { name, style, explode, shape } = field;
  const isObject = isAlways('object', shape);
  const hasParts = style !== 'json' && (isObject || isAlways('array', shape));
  const mark = style === 'matrix' ? ';' : style === 'label' ? '.' : undefined;
  let text = mark && sent.startsWith(mark) ? sent.slice(1) : sent;
  // A header that is sent twice arrives joined by a comma and a space.
  if (field.in === 'header' && hasParts) text = text.replaceAll(', ', ',');
  const parts = explode && hasParts ? text.split(mark ?? ',') : [text];
  const isNamed = style === 'matrix' || (explode && hasParts && isObject);
  return readPairs(
    field,
    parts.map((part) => (isNamed ? splitPair(part) : [name, part])),
  );
}

/** Splits `name=text` at its first equals sign. */
export function splitPair(part: string): Pair {
  const [name = '', ...text] = part.split('=');
  return [name, text.join('=')];
}

/** Parses text as JSON. Text that is not JSON is returned as it is. */
function jsonOrText(text: string): unknown {
  try {
    return parseJsonText(text);
  } catch {
    return text;
  }
}

/** Reads the texts sent under one name. Several make a list, even where the schema will refuse one. */
export function readTexts(shape: Shape, texts: readonly string[]): unknown {
  if (texts.length === 1 && !isAlways('array', shape)) return coerce(shape, texts[0] ?? '');
  return texts.map((text, index) => coerce(childShape(shape, index), text));
}

/** Collects values under their keys, in order. */
export function groupByKey<Key, Value>(entries: Iterable<readonly [Key, Value]>): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>();
  for (const [key, value] of entries) if (!groups.get(key)?.push(value)) groups.set(key, [value]);
  return groups;
}

/** Null and an empty list are written as nothing, so nothing means one of them where a value is required. */
function valueWhenAbsent({ required, shape }: BoundField): unknown {
  if (!required) return undefined;
  if (isAlways('array', shape)) return [];
  return allowsNull(shape) && !isAlways('any', shape) ? null : undefined;
}

function coerce(shape: Shape, text: string): unknown {
  const { value, issues } = decode(shape, text, { repair: true });
  if (issues.length === 0) return value;
  return isAlways('boolean', shape) ? (BOOLEAN_SPELLINGS.get(text) ?? text) : text;
}

function readFields(shape: Shape, pairs: readonly Pair[]): unknown {
  return Object.fromEntries(
    [...groupByKey(pairs)].map(([key, texts]) => [key, readTexts(childShape(shape, key), texts)]),
  );
}

type Leaf = readonly [steps: readonly string[], text: string];

function readNested(shape: Shape, leaves: readonly Leaf[], depth: number): unknown {
  if (depth >= MAX_BRACKETS || leaves.some(([steps]) => !steps[depth])) {
    return readTexts(
      shape,
      leaves.map(([, text]) => text),
    );
  }
  const parts = [...groupByKey(leaves.map((leaf) => [leaf[0][depth] ?? '', leaf]))];
  if (!isAlways('array', shape)) {
    return Object.fromEntries(
      parts.map(([key, part]) => [key, readNested(childShape(shape, key), part, depth + 1)]),
    );
  }
  return parts
    .sort(([a], [b]) => Number(a) - Number(b))
    .map(([, part], index) => readNested(childShape(shape, index), part, depth + 1));
}
