import { isRecord } from '../../core/setup/is-record.js';
import type { SchemaObject } from '../json/json-schema.js';
import { compilePattern } from '../shape/rules.js';
import type { Condition } from '../shape/shape.js';
import { referencedBy } from './link-references.js';
import { entriesOf, listOf, quote, type Read } from './read-conditions.js';

const COMBINES = /^((all|any|one)Of|if|dependentSchemas|\$(ref|dynamicRef|recursiveRef))$/;

/**
 * In a schema that combines no others, `unevaluatedProperties` is `additionalProperties`. In one that does, a
 * condition checks the keys, and the structure only needs to say whether other keys are welcome.
 */
export function unevaluatedAsAdditional(node: SchemaObject): unknown {
  const { unevaluatedProperties: others } = node;
  if (others === undefined || !Object.keys(node).some((keyword) => COMBINES.test(keyword))) return others;
  return others === false ? undefined : true;
}

/** Whether a value is valid against a schema. */
type Passes = (schema: unknown, value: unknown) => boolean;

/**
 * Reads `unevaluatedProperties` and `unevaluatedItems`. They apply to whatever no other keyword has looked at,
 * in this schema or in those that it combines, and which those are depends on the value.
 */
export function readUnevaluated(node: SchemaObject, read: Read): Condition[] {
  return (['unevaluatedProperties', 'unevaluatedItems'] as const).flatMap((keyword): Condition[] => {
    if (node[keyword] === undefined || node[keyword] === true) return [];
    const leftover = read(node[keyword]);
    const [isOfType, evaluates, noun] =
      keyword === 'unevaluatedItems'
        ? [Array.isArray, evaluatesItem, 'items']
        : [isRecord, evaluatesKey, 'keys'];
    const holds: Condition['holds'] = (value, fits) => {
      if (!isOfType(value)) return true;
      const passes: Passes = (schema, part) => fits(read(schema), part);
      const applied = schemasApplied(node, value, passes);
      if (applied.some((schema) => schema !== node && schema[keyword] !== undefined)) return true;
      return Object.entries(value as object).every(
        ([key, part]) =>
          applied.some((schema) => evaluates(schema, key, part, passes)) || fits(leftover, part),
      );
    };
    return [
      {
        text: node[keyword] === false ? `no other ${noun}` : `other ${noun}: ${quote(node[keyword])}`,
        holds,
      },
    ];
  });
}

/** A schema, and those under it that apply to this same value and accept it. */
function schemasApplied(root: SchemaObject, value: unknown, passes: Passes): SchemaObject[] {
  const applied = new Set([root]);
  for (const node of applied) {
    const dependent = entriesOf(node.dependentSchemas).filter(([key]) => Object.hasOwn(value as object, key));
    const parts = [
      ...referencedBy(node),
      ...listOf(node.allOf),
      ...[...listOf(node.anyOf), ...listOf(node.oneOf)].filter((option) => passes(option, value)),
      ...(node.if === undefined ? [] : passes(node.if, value) ? [node.if, node.then] : [node.else]),
      ...dependent.map(([, schema]) => schema),
    ];
    for (const part of parts) if (isRecord(part)) applied.add(part);
  }
  return [...applied];
}

function evaluatesKey(schema: SchemaObject, key: string): boolean {
  return (
    schema.additionalProperties !== undefined ||
    Object.hasOwn(schema.properties ?? {}, key) ||
    entriesOf(schema.patternProperties).some(([pattern]) => compilePattern(pattern).test(key))
  );
}

function evaluatesItem(schema: SchemaObject, index: string, item: unknown, passes: Passes): boolean {
  const { items, prefixItems, additionalItems, contains } = schema;
  const [prefix, rest] = Array.isArray(items) ? [items, additionalItems] : [listOf(prefixItems), items];
  return (
    rest !== undefined || Number(index) < prefix.length || (contains !== undefined && passes(contains, item))
  );
}
