import { isRecord } from '../../core/setup/is-record.js';

/** The values at a dotted path in some JSON. Lists are passed through, and null counts as no value. */
export function valuesAt(json: unknown, path: string): unknown[] {
  return path
    .split('.')
    .reduce((values, key) => values.flatMap((value) => fieldOf(value, key)), itemsOf(json));
}

/**
 * The same, and any plain value at which the path stops short. A union or a preprocessor may take "ann" in place
 * of `{ name: "ann" }`, and that must be no way round the guard.
 */
export function guardedValuesAt(json: unknown, path: string): unknown[] {
  return path
    .split('.')
    .reduce(
      (values, key) => values.flatMap((value) => (isRecord(value) ? fieldOf(value, key) : [value])),
      itemsOf(json),
    );
}

/** Whether any string, number or boolean in some JSON passes a test. */
export function someLeaf(json: unknown, test: (leaf: unknown) => boolean): boolean {
  if (typeof json !== 'object') return json !== undefined && test(json);
  return json !== null && Object.values(json).some((value) => someLeaf(value, test));
}

/** The same, with the keys of its objects as well. */
export function someKeyOrLeaf(json: unknown, test: (keyOrLeaf: unknown) => boolean): boolean {
  if (Array.isArray(json)) return json.some((item) => someKeyOrLeaf(item, test));
  if (!isRecord(json)) return json != null && test(json);
  return Object.keys(json).some((key) => test(key) || someKeyOrLeaf(json[key], test));
}

function fieldOf(value: unknown, key: string): unknown[] {
  return isRecord(value) && Object.hasOwn(value, key) ? itemsOf(value[key]) : [];
}

function itemsOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value.flatMap(itemsOf) : value == null ? [] : [value];
}
