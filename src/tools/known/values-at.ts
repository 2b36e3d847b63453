import { isRecord } from '../../schema/json/values.js';

/** The values at a dotted path in some JSON. Lists are passed through, and null counts as no value. */
export function valuesAt(json: unknown, path: string): unknown[] {
  return path
    .split('.')
    .reduce(
      (values, key) =>
        values.flatMap((value) => (isRecord(value) && Object.hasOwn(value, key) ? itemsOf(value[key]) : [])),
      itemsOf(json),
    );
}

/** Whether any string, number or boolean in some JSON passes a test. */
export function someLeaf(json: unknown, test: (leaf: unknown) => boolean): boolean {
  if (typeof json !== 'object') return json !== undefined && test(json);
  return json !== null && Object.values(json).some((value) => someLeaf(value, test));
}

function itemsOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value.flatMap(itemsOf) : value == null ? [] : [value];
}
