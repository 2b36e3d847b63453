import { isRecord } from '../../core/setup/is-record.js';
import type { SchemaObject } from '../json/json-schema.js';
import { intersect, mustAlsoFit } from '../shape/intersect.js';
import { compilePattern, RULE_KEYWORDS, type Rules } from '../shape/rules.js';
import {
  ANY,
  type Annotations,
  type ArrayShape,
  type Field,
  NEVER,
  type ObjectShape,
  reference,
  resolve,
  type Shape,
} from '../shape/shape.js';
import { listOf, type Read, readConditions } from './read-conditions.js';
import { withDefault } from './with-default.js';

/** What differs between a JSON Schema that Zod wrote and one from anywhere else. */
export interface Origin {
  /** In Zod's, an object that is silent on other keys strips them. */
  readonly isFromZod: boolean;
  /** The schemas that a node refers to. */
  referencedBy(node: SchemaObject): readonly unknown[];
  /** Has the last word on the shape that was read from a node. */
  complete(shape: Shape, node: SchemaObject, read: Read): Shape;
  /** What `unevaluatedProperties` says of an object's other keys. Zod never writes it. */
  unevaluatedAsAdditional?(node: SchemaObject): unknown;
  /** The fields that only an object's conditions name. Zod would strip them. */
  conditionalKeys?(node: SchemaObject): readonly string[];
}

const SCALARS = ['null', 'boolean', 'integer', 'number', 'string'] as const;
const RULES_BY_TYPE: Record<string, RegExp> = {
  string: /Length$|^pattern$|^format$/,
  number: /imum$|^multipleOf$/,
  integer: /imum$|^multipleOf$/,
  array: /Items$/,
  object: /Properties$/,
  any: /./,
};

/** Reads the keywords of a JSON Schema, from draft 4 to 2020-12, with OpenAPI's `nullable`. It throws on a broken one. */
export function readKeywords(root: unknown, origin: Origin): Shape {
  const shapes = new Map<SchemaObject, Shape>();
  const references: Shape[] = [];

  function read(node: unknown): Shape {
    if (node === true || node === undefined) return ANY;
    if (node === false) return NEVER;
    if (!isRecord(node)) throw new TypeError(`${JSON.stringify(node)} stands where a schema object should`);
    if (!shapes.has(node)) {
      // A dereferenced document can contain itself.
      const whileReading = reference(() => shapes.get(node) as Shape);
      shapes.set(node, whileReading);
      const shape = origin.complete({ ...readStructure(node), ...readAnnotations(node) }, node, read);
      shapes.set(node, withDefault(shape, node.default));
    }
    return shapes.get(node) as Shape;
  }

  function readStructure(node: SchemaObject): Shape {
    if (node.not === true || (isRecord(node.not) && Object.keys(node.not).length === 0)) return NEVER;
    const parts = [readTypes(node), ...listOf(node.allOf).map(read)];
    for (const target of origin.referencedBy(node)) {
      const shape = reference(() => read(target));
      references.push(shape);
      parts.push(shape);
    }
    for (const options of [node.anyOf, node.oneOf])
      if (options) parts.push({ kind: 'union', options: listOf(options).map(read) });
    if (Array.isArray(node.enum))
      parts.push(node.enum.length > 0 ? { kind: 'enum', values: node.enum } : NEVER);
    if (node.const !== undefined) parts.push({ kind: 'enum', values: [node.const] });
    const conditions = readConditions(node, read);
    if (conditions.length > 0) parts.push({ kind: 'any', conditions });
    const shape = parts.reduce(intersect);
    return node.nullable === true ? { kind: 'union', options: [shape, { kind: 'null' }] } : shape;
  }

  function readTypes(node: SchemaObject): Shape {
    if (node.type !== undefined) {
      const options = listOf(node.type).map((type) => readType(node, type));
      return options.length === 1 ? (options[0] as Shape) : { kind: 'union', options };
    }
    // With no `type`, each keyword applies to values of its own type. A model is told of the likeliest one.
    const [likeliest, ...others] = impliedTypes(node).map((type) => readType(node, type));
    const anyType = readType(node, 'any');
    if (!likeliest) return anyType;
    if (Object.keys(anyType.rules ?? {}).length > Object.keys(likeliest.rules ?? {}).length)
      others.push(anyType);
    return others.length > 0 ? { ...likeliest, conditions: others.map(mustAlsoFit) } : likeliest;
  }

  function readType(node: SchemaObject, type: unknown): Shape {
    const rules = readRules(node, String(type));
    const isTypeImplied = node.type === undefined;
    if (type === 'object') return { ...readObject(node), ...rules, isTypeImplied };
    if (type === 'array') return { ...readArray(node), ...rules, isTypeImplied };
    if (type === 'any') return rules.rules ? { kind: 'any', ...rules } : ANY;
    const kind = SCALARS.find((scalar) => scalar === type);
    if (kind) return { kind, ...rules };
    throw new TypeError(
      `${JSON.stringify(type)} is not a JSON Schema type. Use object, array, ${SCALARS.join(', ')}`,
    );
  }

  function readArray(node: SchemaObject): ArrayShape {
    const [prefix, items] = Array.isArray(node.items)
      ? [node.items, node.additionalItems]
      : [listOf(node.prefixItems), node.items];
    const isFull = prefix.length > 0 && Number(node.maxItems) <= prefix.length;
    return { kind: 'array', prefix: prefix.map(read), items: isFull ? NEVER : read(items) };
  }

  function readObject(node: SchemaObject): ObjectShape {
    const required = new Set(Array.isArray(node.required) ? node.required.map(String) : []);
    const listed = Object.entries(isRecord(node.properties) ? node.properties : {});
    const fields = new Map<string, Field>(
      listed.map(([key, field]) => [key, { shape: read(field), required: required.has(key) }]),
    );
    // With `patternProperties`, a condition checks the other keys.
    const others = node.patternProperties
      ? true
      : (node.additionalProperties ?? origin.unevaluatedAsAdditional?.(node));
    // An object that lists nothing is free-form, except at the root, where it means "no arguments".
    const isFreeForm = !origin.isFromZod && listed.length === 0 && !(node === root && node.properties);
    const rest = others !== undefined ? { ...read(others) } : isFreeForm ? ANY : undefined;
    for (const key of required) if (!fields.has(key)) fields.set(key, { shape: rest ?? ANY, required: true });
    // A field that only a condition names must not be closed out. The condition checks its value.
    const conditional =
      node.additionalProperties === undefined && !isFreeForm && origin.conditionalKeys?.(node);
    for (const key of conditional || [])
      if (!fields.has(key)) fields.set(key, { shape: ANY, required: false });
    const keys = node.propertyNames === undefined ? undefined : read(node.propertyNames);
    return { kind: 'object', fields, rest, keys, stripsUnknownKeys: origin.isFromZod && !rest };
  }

  const shape = read(root);
  // Following every reference now turns a broken one into an error at set-up, not in some later call.
  for (const pending of references) resolve(pending);
  return shape;
}

function impliedTypes(node: SchemaObject): string[] {
  const has = (...keywords: string[]): boolean => keywords.some((keyword) => node[keyword] !== undefined);
  const isObject = Array.isArray(node.required) || has('properties', 'additionalProperties', 'propertyNames');
  return [...(isObject ? ['object'] : []), ...(has('items', 'prefixItems') ? ['array'] : [])];
}

function readRules(node: SchemaObject, type: string): { rules?: Rules } {
  const rules: Record<string, unknown> = {};
  for (const keyword of RULE_KEYWORDS) {
    const limitType =
      keyword === 'uniqueItems' ? 'boolean' : /^(pattern|format)$/.test(keyword) ? 'string' : 'number';
    const limit = node[keyword];
    if (typeof limit === limitType && limit !== false && RULES_BY_TYPE[type]?.test(keyword))
      rules[keyword] = limit;
  }
  // In draft 4 and OpenAPI 3.0, `exclusiveMinimum: true` only says how to take `minimum`.
  for (const [bound, exclusive] of [
    ['minimum', 'exclusiveMinimum'],
    ['maximum', 'exclusiveMaximum'],
  ] as const) {
    if (node[exclusive] !== true || rules[bound] === undefined) continue;
    rules[exclusive] = rules[bound];
    delete rules[bound];
  }
  if (typeof rules.pattern === 'string') compilePattern(rules.pattern);
  return Object.keys(rules).length > 0 ? { rules } : {};
}

function readAnnotations({ description, title, examples, example }: SchemaObject): Annotations {
  const all = Array.isArray(examples) ? examples : example === undefined ? [] : [example];
  return {
    ...(typeof description === 'string' && description !== '' && { description }),
    ...(typeof title === 'string' && { title }),
    ...(all.length > 0 && { examples: all }),
  };
}
