import { type $ZodType, type $ZodTypes, toJSONSchema } from 'zod/v4/core';
import type { Schema } from '../../core/contracts/schema.js';
import { definitionOf, partsOf } from '../../core/contracts/zod-walk.js';
import { followPointer, type SchemaObject } from '../json/json-schema.js';
import { toJson } from '../json/to-json.js';
import { intersect } from '../shape/intersect.js';
import { NEVER, reference, referenceTo, type Shape } from '../shape/shape.js';
import { readKeywords } from './read-keywords.js';
import { ownShape, shapeOf } from './shape-of.js';
import {
  assertJsonType,
  constantDefault,
  type DateTimeOptions,
  dateTimeRules,
  type FieldPath,
  literalsOf,
  mapOf,
  matching,
  mixedVersionsError,
  needsFlags,
  type Side,
  setOf,
  withBounds,
} from './zod-shapes.js';

/** Corrects the shape that was read from one node of Zod's JSON Schema, where that could not say it all. */
type Correction = (shape: Shape) => Shape;

/** The keyword that ties a node to its correction. Zod copies its document through JSON, so it holds an index. */
const CORRECTION = 'x-tool-mediator';
/** Zod copies a reused schema into each place, which can grow exponentially. Past this size it must use `$ref`. */
const MAX_INLINED_PARTS = 50_000;

/** Reads a Zod 4 schema by way of Zod's own JSON Schema. On the input side, a type that JSON cannot carry throws. */
export function readZod4(schema: $ZodType, side: Side, basePath: FieldPath): Shape {
  const corrections: Correction[] = [];
  let document: unknown;
  try {
    document = toJSONSchema(schema, {
      io: side,
      unrepresentable: 'any',
      reused: inlinedSize(schema, new Map()) > MAX_INLINED_PARTS ? 'ref' : 'inline',
      override: ({ zodSchema, jsonSchema, path }) => {
        amendKeywords(jsonSchema, zodSchema, side);
        const correction = correctionFor(zodSchema, side, [...basePath, ...fieldsIn(path)]);
        if (correction) jsonSchema[CORRECTION] = corrections.push(correction) - 1;
      },
    });
  } catch (cause) {
    const path = findZod3(schema, basePath, new Set());
    throw path ? mixedVersionsError(path) : cause;
  }
  return readKeywords(document, {
    isFromZod: true,
    referencedBy: ({ $ref }) => (typeof $ref === 'string' ? [followPointer(document, $ref)] : []),
    complete: (shape, node) => corrections[node[CORRECTION] as number]?.(shape) ?? shape,
  });
}

function amendKeywords(node: SchemaObject, schema: $ZodTypes, side: Side): void {
  const { def } = schema._zod;
  if (def.type === 'default' && side === 'input' && 'default' in node)
    node.default = constantDefault(() => def.defaultValue);
  for (const keyword of ['default', 'examples']) {
    if (node[keyword] !== undefined) node[keyword] = toJson(node[keyword]);
  }
  // With no format to stand for it, Zod's pattern of several hundred characters would be sent.
  const time = def as DateTimeOptions;
  if (time.local || ('offset' in time && time.precision === -1))
    Object.assign(node, { format: undefined }, dateTimeRules(time));
  // Zod writes a pattern without its flags. A correction puts it back with them.
  for (const { source } of flaggedPatterns(schema)) {
    for (const part of [node, node.allOf ?? []].flat() as SchemaObject[])
      if (part.pattern === source) delete part.pattern;
  }
}

function correctionFor(schema: $ZodTypes, side: Side, path: FieldPath): Correction | undefined {
  const inner = (part: Schema): Shape => reference(() => shapeOf(part, side, path));
  const replacement = ownShape(schema) ?? replacementFor(schema, side, inner);
  if (replacement) {
    return ({ description, title, examples }) => ({
      ...referenceTo(replacement),
      description,
      title,
      examples,
    });
  }
  const { def } = schema._zod;
  if (side === 'input') assertJsonType(def.type, path);
  if (def.type === 'record' && def.keyType._zod.def.type === 'number')
    return (shape) => ({ ...shape, hasNumberKeys: true });
  const conditions = flaggedPatterns(schema).map(matching);
  return conditions.length > 0 ? (shape) => intersect(shape, { kind: 'any', conditions }) : undefined;
}

/** The shape of a schema for which Zod writes nothing, or too little. */
function replacementFor(schema: $ZodTypes, side: Side, inner: (part: Schema) => Shape): Shape | undefined {
  const { def, bag } = schema._zod;
  switch (def.type) {
    case 'date':
    case 'bigint':
      return withBounds({ kind: 'string', native: def.type }, def);
    case 'undefined':
    case 'void':
      return NEVER;
    case 'set':
      return withBounds(setOf(inner(def.valueType)), def);
    case 'map':
      return mapOf(inner(def.keyType), inner(def.valueType));
    case 'literal':
      return def.values.some((value) => typeof value === 'bigint') ? literalsOf(def.values) : undefined;
    case 'union':
      if (side === 'output' || !def.options.some(coerces)) return undefined;
      return {
        kind: 'union',
        options: def.options.map((each) => ({ ...inner(each), coerces: coerces(each) })),
      };
    case 'pipe':
      return def.in._zod.def.type === 'transform' ? { ...inner(def.out), hasPreprocess: true } : undefined;
    case 'catch':
      return side === 'input' ? { ...inner(def.innerType), hasCatch: true } : undefined;
    default:
      return side === 'output' && (bag as { Class?: unknown }).Class === Uint8Array
        ? { kind: 'string', native: 'bytes' }
        : undefined;
  }
}

function coerces(schema: Schema): boolean {
  return definitionOf(schema)?.coerce === true;
}

function flaggedPatterns(schema: $ZodTypes): RegExp[] {
  return [schema, ...(schema._zod.def.checks ?? [])]
    .map((check) => definitionOf(check)?.pattern)
    .filter((pattern): pattern is RegExp => pattern instanceof RegExp && needsFlags(pattern));
}

/** The field names in a path through a JSON Schema. */
function fieldsIn(path: readonly (string | number)[]): string[] {
  const fields = [];
  for (let index = 0; index < path.length - 1; index++) {
    if (path[index] === 'properties') fields.push(String(path[++index]));
  }
  return fields;
}

/** How many parts a schema has if each reused one counts wherever it stands. */
function inlinedSize(part: object, sizes: Map<object, number>): number {
  if (!sizes.has(part)) {
    // Where a recursive schema meets itself, Zod writes one `$ref`.
    sizes.set(part, 1);
    sizes.set(
      part,
      partsOf(part).reduce((sum, [, child]) => sum + inlinedSize(child, sizes), 1),
    );
  }
  return sizes.get(part) as number;
}

/** The fields that lead to a zod/v3 schema, on which Zod 4 fails with no hint of the cause. */
function findZod3(
  part: object,
  path: FieldPath,
  seen: Set<object>,
  areFields = false,
): FieldPath | undefined {
  if (seen.has(part)) return undefined;
  seen.add(part);
  if ('_def' in part && !('_zod' in part)) return path;
  for (const [key, child] of partsOf(part)) {
    const found = findZod3(child, areFields ? [...path, key] : path, seen, !areFields && key === 'shape');
    if (found) return found;
  }
  return undefined;
}
