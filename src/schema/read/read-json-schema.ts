import { followPointer } from '../json/json-schema.js';
import { isRecord } from '../json/values.js';
import { intersect } from '../shape/intersect.js';
import { compilePattern, RULE_KEYWORDS, type Rules } from '../shape/rules.js';
import {
  ANY,
  type Annotations,
  type Field,
  NEVER,
  type ObjectShape,
  reference,
  resolve,
  type Shape,
} from '../shape/shape.js';
import { conditionalKeys, onlyOneOf, readConditions } from './read-conditions.js';

type Node = Record<string, unknown>;

/** For documents written by Zod: gives the last word on each node, which may stand for a type JSON lacks. */
export type ZodHook = (node: Node, shape: Shape) => Shape;

const SCALARS = ['null', 'boolean', 'integer', 'number', 'string'] as const;
const RULES_BY_TYPE: Record<string, RegExp> = {
  string: /Length$|^pattern$|^format$/,
  number: /imum$|^multipleOf$/,
  integer: /imum$|^multipleOf$/,
  array: /Items$/,
  object: /Properties$/,
  any: /./,
};

/** Reads a JSON Schema, from draft 4 to 2020-12, with OpenAPI's `nullable`. It throws on a broken one. */
export function readJsonSchema(document: unknown, zodHook?: ZodHook): Shape {
  const shapes = new Map<Node, Shape>();
  const references: Shape[] = [];

  function read(node: unknown): Shape {
    if (node === true || node === undefined) return ANY;
    if (node === false) return NEVER;
    if (!isRecord(node)) throw new TypeError(`${JSON.stringify(node)} stands where a schema object should`);
    let shape = shapes.get(node);
    if (!shape) {
      // A dereferenced document can contain itself.
      shapes.set(
        node,
        reference(() => shapes.get(node) as Shape),
      );
      shape = { ...readStructure(node), ...readNotes(node) };
      shape = zodHook?.(node, shape) ?? shape;
      shapes.set(node, shape);
    }
    return shape;
  }

  function readStructure(node: Node): Shape {
    if (node.not === true || (isRecord(node.not) && Object.keys(node.not).length === 0)) return NEVER;
    const parts = [readTyped(node), ...listOf(node.allOf).map(read)];
    if (typeof node.$ref === 'string') parts.push(readReference(node.$ref));
    if (node.anyOf) parts.push({ kind: 'union', options: listOf(node.anyOf).map(read) });
    if (node.oneOf) {
      const options = listOf(node.oneOf).map(read);
      parts.push({ kind: 'union', options, ...(!zodHook && { conditions: [onlyOneOf(options)] }) });
    }
    if (Array.isArray(node.enum))
      parts.push(node.enum.length > 0 ? { kind: 'enum', values: node.enum } : NEVER);
    if (node.const !== undefined) parts.push({ kind: 'enum', values: [node.const] });
    const conditions = readConditions(node, read);
    if (conditions.length > 0) parts.push({ kind: 'any', conditions });
    const shape = parts.reduce(intersect);
    return node.nullable === true ? { kind: 'union', options: [shape, { kind: 'null' }] } : shape;
  }

  function readReference(pointer: string): Shape {
    if (!pointer.startsWith('#'))
      throw new TypeError(`$ref "${pointer}" is not local. Copy its target into $defs`);
    const target = /^#[^/]/.test(pointer)
      ? findAnchor(document, pointer.slice(1))
      : followPointer(document, pointer);
    if (target === undefined)
      throw new TypeError(`$ref "${pointer}" points at nothing. Correct it or add its target`);
    const shape = reference(() => read(target));
    references.push(shape);
    return shape;
  }

  function readTyped(node: Node): Shape {
    const types = node.type === undefined ? [impliedType(node)] : listOf(node.type);
    const options = types.map((type): Shape => {
      const rules = readRules(node, String(type));
      if (type === 'object') return { ...readObject(node), ...rules };
      if (type === 'array') return { ...readArray(node), ...rules };
      if (type === 'any') return rules.rules ? { kind: 'any', ...rules } : ANY;
      const kind = SCALARS.find((scalar) => scalar === type);
      if (!kind)
        throw new TypeError(
          `${JSON.stringify(type)} is not a JSON Schema type. Use object, array, ${SCALARS.join(', ')}`,
        );
      return { kind, ...rules };
    });
    return options.length === 1 ? (options[0] as Shape) : { kind: 'union', options };
  }

  function readArray(node: Node): Shape {
    const [prefix, items] = Array.isArray(node.items)
      ? [node.items, node.additionalItems]
      : [listOf(node.prefixItems), node.items];
    const isFull = prefix.length > 0 && Number(node.maxItems) <= prefix.length;
    return { kind: 'array', prefix: prefix.map(read), items: isFull ? NEVER : read(items) };
  }

  function readObject(node: Node): ObjectShape {
    const required = new Set(Array.isArray(node.required) ? node.required.map(String) : []);
    const listed = Object.entries(isRecord(node.properties) ? node.properties : {});
    const fields = new Map<string, Field>(
      listed.map(([key, field]) => [key, { shape: read(field), required: required.has(key) }]),
    );
    const others = node.patternProperties ? true : (node.additionalProperties ?? node.unevaluatedProperties);
    // An object that lists nothing is free-form, except at the root, where it means "no arguments".
    const isFreeForm = !zodHook && listed.length === 0 && !(node === document && node.properties);
    const rest = others !== undefined ? { ...read(others) } : isFreeForm ? ANY : undefined;
    for (const key of required) if (!fields.has(key)) fields.set(key, { shape: rest ?? ANY, required: true });
    // A field that only a condition names must not be closed out. The condition checks its value.
    const conditional = node.additionalProperties === undefined && !isFreeForm ? conditionalKeys(node) : [];
    for (const key of conditional) if (!fields.has(key)) fields.set(key, { shape: ANY, required: false });
    const keys = node.propertyNames === undefined ? undefined : read(node.propertyNames);
    return {
      kind: 'object',
      fields,
      rest,
      keys,
      strips: !!zodHook && !rest,
      implied: node.type === undefined,
    };
  }

  const root = read(document);
  // Following every reference now turns a broken one into an error at set-up, not in some later call.
  for (const pending of references) resolve(pending);
  return root;
}

function impliedType(node: Node): string {
  if (node.properties || Array.isArray(node.required) || node.additionalProperties !== undefined)
    return 'object';
  return node.items || node.prefixItems ? 'array' : 'any';
}

function readRules(node: Node, type: string): { rules?: Rules } {
  const rules: Record<string, unknown> = {};
  for (const keyword of RULE_KEYWORDS) {
    const expected =
      keyword === 'uniqueItems' ? 'boolean' : /^(pattern|format)$/.test(keyword) ? 'string' : 'number';
    const limit = node[keyword];
    if (typeof limit === expected && limit !== false && RULES_BY_TYPE[type]?.test(keyword))
      rules[keyword] = limit;
  }
  for (const [bound, exclusive] of [
    ['minimum', 'exclusiveMinimum'],
    ['maximum', 'exclusiveMaximum'],
  ] as const) {
    // Every integer is held to the safe range anyway, so saying it is noise.
    if (Math.abs(rules[bound] as number) >= Number.MAX_SAFE_INTEGER && type === 'integer')
      delete rules[bound];
    if (node[exclusive] !== true || rules[bound] === undefined) continue;
    rules[exclusive] = rules[bound];
    delete rules[bound];
  }
  if (typeof rules.pattern === 'string') compilePattern(rules.pattern);
  return Object.keys(rules).length > 0 ? { rules } : {};
}

function readNotes(node: Node): Annotations {
  const examples = Array.isArray(node.examples)
    ? node.examples
    : listOf(node.example === undefined ? undefined : [node.example]);
  return {
    ...(typeof node.description === 'string' && node.description !== '' && { description: node.description }),
    ...(typeof node.title === 'string' && { title: node.title }),
    ...(node.default !== undefined && { default: node.default }),
    ...(examples.length > 0 && { examples }),
  };
}

function findAnchor(document: unknown, name: string): unknown {
  const nodes = new Set([document]);
  for (const node of nodes) {
    if (isRecord(node) && (node.$anchor === name || node.$id === `#${name}`)) return node;
    if (typeof node === 'object' && node !== null) for (const child of Object.values(node)) nodes.add(child);
  }
  return undefined;
}

function listOf(value: unknown): unknown[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}
