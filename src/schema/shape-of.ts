import { type $ZodType, type $ZodTypes, toJSONSchema } from 'zod/v4/core';
import { ignoreOverride, zodToJsonSchema } from 'zod-to-json-schema';
import { formatPath } from '../core/errors.js';
import type { Schema } from '../core/schema.js';
import { fingerprint } from './json-schema.js';
import { readJsonSchema } from './read-json-schema.js';
import { alternatives, NEVER, reference, resolve, type Shape } from './shape.js';
import { toJson } from './to-json.js';

/** Which side of a schema's transforms is meant. */
export type Side = 'input' | 'output';

type Node = Record<string, unknown>;
type Adjust = (shape: Shape) => Shape;

/** Marks a node of Zod's document as needing an adjustment; the value indexes a list of them. */
const ADJUST = 'x-tool-mediator';
const OWN_SHAPE = Symbol.for('tool-mediator.shape');
const NOT_JSON =
  /^(custom|file|function|nan|promise|symbol|transform|ZodFunction|ZodNaN|ZodPromise|ZodSymbol)$/;
const shapes = { input: new WeakMap<Schema, Shape>(), output: new WeakMap<Schema, Shape>() };

/** Gives a schema that this package makes its shape outright. Copies, such as `.describe()` makes, keep it. */
export function withShape<S extends $ZodType>(schema: S, shape: Shape): S {
  Object.assign(schema._zod.def, { [OWN_SHAPE]: shape });
  return schema;
}

/** The shape that `withShape` gave this very schema, if any. */
export function ownShape(schema: Schema): Shape | undefined {
  return (schema as { _zod?: { def: { [OWN_SHAPE]?: Shape } } })._zod?.def[OWN_SHAPE];
}

/** Whether `fromJsonSchema` made this schema or any part of it. */
export function hasOwnShape(schema: Schema): boolean {
  const parts = new Set<object>([schema]);
  for (const part of parts) {
    if (ownShape(part as Schema)) return true;
    const def: object = (part as Partial<$ZodType>)._zod?.def ?? part;
    for (const key of Object.keys(def)) {
      // Reading a default would run the user's factory, and Zod 3 cannot hold a Zod 4 schema.
      const child = key === 'defaultValue' || key === '_def' ? undefined : (def as Node)[key];
      if (typeof child === 'object' && child !== null) parts.add(child);
    }
  }
  return false;
}

/** What a schema's values look like as JSON. On the input side, a type that JSON cannot carry throws. */
export function shapeOf(schema: Schema, side: Side, at: readonly string[] = []): Shape {
  let shape = shapes[side].get(schema);
  if (!shape) {
    const adjustments: Adjust[] = [];
    const conversion: Conversion = {
      side,
      at,
      adjust: (node, adjustment) => Object.assign(node, { [ADJUST]: adjustments.push(adjustment) - 1 }),
    };
    const document =
      '_zod' in schema ? convertZod4(schema as $ZodType, conversion) : convertZod3(schema, conversion);
    shape = readJsonSchema(document, (node, read) => adjustments[node[ADJUST] as number]?.(read) ?? read);
    shapes[side].set(schema, shape);
  }
  return shape;
}

interface Conversion {
  readonly side: Side;
  /** The path to this schema, when it is part of a larger one. */
  readonly at: readonly string[];
  adjust(node: Node, adjustment: Adjust): Node;
}

function convertZod4(schema: $ZodType, conversion: Conversion): unknown {
  return toJSONSchema(schema, {
    io: conversion.side,
    unrepresentable: 'any',
    override: ({ zodSchema, jsonSchema, path }) => {
      const { def } = zodSchema._zod;
      if (def.type === 'default' && conversion.side === 'input' && 'default' in jsonSchema) {
        jsonSchema.default = steadyDefault(() => def.defaultValue);
      }
      for (const note of ['default', 'examples'] as const) {
        if (jsonSchema[note] !== undefined) Object.assign(jsonSchema, { [note]: toJson(jsonSchema[note]) });
      }
      const native = ownShape(zodSchema) ?? nativeOfZod4(zodSchema, conversion, fieldsIn(path, conversion));
      if (native) conversion.adjust(jsonSchema, standIn(native));
      else if (def.type === 'pipe' && def.in._zod.def.type === 'transform')
        conversion.adjust(jsonSchema, lenient(conversion, def.out));
    },
  });
}

function nativeOfZod4(schema: $ZodTypes, { side }: Conversion, at: readonly string[]): Shape | undefined {
  const { def, bag } = schema._zod;
  const inner = (part: Schema): Shape => reference(() => shapeOf(part, side, at));
  if (def.type === 'date' || def.type === 'bigint') return { kind: 'string', native: def.type };
  if (def.type === 'undefined' || def.type === 'void') return NEVER;
  if (def.type === 'set') return setOf(inner(def.valueType));
  if (def.type === 'map') return mapOf(inner(def.keyType), inner(def.valueType));
  if (def.type === 'literal' && def.values.every((value) => typeof value === 'bigint')) {
    return { kind: 'enum', values: def.values.map(String), native: 'bigint' };
  }
  if (side === 'input') refuseUnlessJson(def.type, at);
  return (bag as { Class?: unknown }).Class === Uint8Array ? { kind: 'string', native: 'bytes' } : undefined;
}

interface Zod3Definition {
  typeName: string;
  valueType: Schema;
  keyType: Schema;
  schema: Schema;
  effect?: { type: string };
  unknownKeys?: string;
  catchall?: { _def: Zod3Definition };
  defaultValue(): unknown;
}

function convertZod3(schema: Schema, conversion: Conversion): unknown {
  const { side } = conversion;
  return zodToJsonSchema(schema as never, {
    pipeStrategy: side,
    effectStrategy: 'input',
    override: (definition, { currentPath }) => {
      const def = definition as Zod3Definition;
      const at = fieldsIn(currentPath, conversion);
      const inner = (part: Schema): Shape => reference(() => shapeOf(part, side, at));
      const native = (shape: Shape) =>
        conversion.adjust({ description: definition.description }, standIn(shape));
      if (def.typeName === 'ZodDate') return native({ kind: 'string', native: 'date' });
      if (def.typeName === 'ZodBigInt') return native({ kind: 'string', native: 'bigint' });
      if (def.typeName === 'ZodVoid') return native(NEVER);
      if (def.typeName === 'ZodSet') return native(setOf(inner(def.valueType)));
      if (def.typeName === 'ZodMap') return native(mapOf(inner(def.keyType), inner(def.valueType)));
      if (side === 'input') refuseUnlessJson(def.typeName, at);
      return side === 'output' && def.effect?.type === 'transform' ? {} : ignoreOverride;
    },
    postProcess: (json, definition) => {
      const [node, def] = [json as Node | undefined, definition as Zod3Definition];
      if (!node) return json;
      // The converter closes an object that only strips, and repair must tell the two apart.
      if (def.unknownKeys === 'strip' && def.catchall?._def.typeName === 'ZodNever')
        delete node.additionalProperties;
      if (def.typeName === 'ZodDefault') node.default = steadyDefault(def.defaultValue);
      if (def.effect?.type === 'preprocess') conversion.adjust(node, lenient(conversion, def.schema));
      return json;
    },
  });
}

/** Puts a native shape in place of the empty one that Zod wrote, keeping the words on it. */
function standIn(native: Shape): Adjust {
  return (written) => {
    const { description, title, examples, default: fallback } = written;
    return {
      kind: 'reference',
      target: () => native,
      description,
      title,
      examples,
      default: fallback,
    } as Shape;
  };
}

function lenient({ side, at }: Conversion, inner: Schema): Adjust {
  return (written) => ({ ...standIn(reference(() => shapeOf(inner, side, at)))(written), lenient: true });
}

function setOf(items: Shape): Shape {
  return { kind: 'array', prefix: [], items, native: 'set', rules: { uniqueItems: true } };
}

/** A map travels as an object if its keys are text, and as a list of pairs if not. */
function mapOf(keys: Shape, values: Shape): Shape {
  return reference(() => {
    const hasTextKeys = alternatives(keys)
      .map(resolve)
      .every((key) => {
        if (key.kind === 'enum') return !key.native && key.values.every((value) => typeof value === 'string');
        return key.kind === 'string' && !key.native;
      });
    if (hasTextKeys) return { kind: 'object', fields: new Map(), rest: values, keys, native: 'map' };
    const pair: Shape = {
      kind: 'array',
      prefix: [keys, values],
      items: NEVER,
      rules: { minItems: 2, maxItems: 2 },
    };
    return { kind: 'array', prefix: [], items: pair, native: 'map' };
  });
}

/** A default such as "now" or a fresh id is left out: a snapshot of it would mislead the model. */
function steadyDefault(make: () => unknown): unknown {
  const [first, second] = [make(), make()];
  const isSteady = first instanceof Date ? first === second : fingerprint(first) === fingerprint(second);
  return isSteady && first !== undefined ? toJson(first) : undefined;
}

function refuseUnlessJson(type: string, at: readonly string[]): void {
  if (!NOT_JSON.test(type)) return;
  throw new TypeError(
    `${formatPath(at) || 'the input'} is of type "${type}", which JSON cannot carry. Take a string and convert it with z.codec() or .transform()`,
  );
}

/** The field names in a path through a JSON Schema. */
function fieldsIn(path: readonly (string | number)[], { at }: Conversion): string[] {
  const fields = [...at];
  for (let index = 0; index < path.length - 1; index++) {
    if (path[index] === 'properties') fields.push(String(path[++index]));
  }
  return fields;
}
