import { type $ZodType, type $ZodTypes, toJSONSchema } from 'zod/v4/core';
import type { Schema } from '../../core/contracts/schema.js';
import { toJson } from '../json/to-json.js';
import { NEVER, reference, type Shape } from '../shape/shape.js';
import {
  type Conversion,
  coerces,
  dateTimeRules,
  fieldsIn,
  literalsOf,
  mapOf,
  marked,
  mixedVersions,
  type Node,
  refuseUnlessJson,
  setOf,
  standIn,
  steadyDefault,
  type TimeOptions,
  unionOf,
} from './conversion.js';
import { withBounds } from './native-bounds.js';
import { ownShape, shapeOf } from './shape-of.js';

/** Zod 4's own JSON Schema for a schema, with each type that JSON lacks marked for adjustment. */
export function convertZod4(schema: $ZodType, conversion: Conversion): unknown {
  try {
    return convert(schema, conversion);
  } catch (cause) {
    const at = findZod3(schema, conversion.at, new Set());
    throw at ? mixedVersions(at) : cause;
  }
}

/** The fields that lead to a Zod 3 schema, on which Zod 4 fails with no hint of the cause. */
function findZod3(part: unknown, at: readonly string[], seen: Set<unknown>): readonly string[] | undefined {
  if (typeof part !== 'object' || part === null || seen.has(part)) return undefined;
  seen.add(part);
  if ('_def' in part && !('_zod' in part)) return at;
  const def = ((part as Partial<$ZodType>)._zod?.def ?? part) as Node;
  // Reading a default would run the user's factory.
  for (const key of Object.keys(def).filter((each) => each !== 'defaultValue')) {
    const children: [string?, unknown?][] =
      key === 'shape' ? Object.entries(def.shape as Node) : [[undefined, def[key]]];
    for (const [field, child] of children) {
      const found = findZod3(child, field === undefined ? at : [...at, field], seen);
      if (found) return found;
    }
  }
  return undefined;
}

function convert(schema: $ZodType, conversion: Conversion): unknown {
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
      // With no format to stand for it, Zod's pattern of several hundred characters would be sent.
      const time = def as TimeOptions;
      if (time.local || ('offset' in time && time.precision === -1))
        Object.assign(jsonSchema, dateTimeRules(time));
      const native = ownShape(zodSchema) ?? nativeOfZod4(zodSchema, conversion, fieldsIn(path, conversion));
      if (native) conversion.adjust(jsonSchema, standIn(native));
      else if (def.type === 'pipe' && def.in._zod.def.type === 'transform')
        conversion.adjust(jsonSchema, marked('lenient', conversion, def.out));
      else if (def.type === 'catch' && conversion.side === 'input')
        conversion.adjust(jsonSchema, marked('catches', conversion, def.innerType));
    },
  });
}

function nativeOfZod4(schema: $ZodTypes, { side }: Conversion, at: readonly string[]): Shape | undefined {
  const { def, bag } = schema._zod;
  const inner = (part: Schema): Shape => reference(() => shapeOf(part, side, at));
  if (def.type === 'date' || def.type === 'bigint')
    return withBounds({ kind: 'string', native: def.type }, def);
  if (def.type === 'undefined' || def.type === 'void') return NEVER;
  if (def.type === 'set') return withBounds(setOf(inner(def.valueType)), def);
  if (def.type === 'map') return mapOf(inner(def.keyType), inner(def.valueType));
  if (def.type === 'union' && side === 'input' && def.options.some(coerces))
    return unionOf(def.options, inner);
  if (def.type === 'literal' && def.values.some((value) => typeof value === 'bigint'))
    return literalsOf(def.values);
  if (side === 'input') refuseUnlessJson(def.type, at);
  return (bag as { Class?: unknown }).Class === Uint8Array ? { kind: 'string', native: 'bytes' } : undefined;
}
