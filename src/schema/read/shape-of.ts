import type { $ZodType } from 'zod/v4/core';
import type { Schema } from '../../core/contracts/schema.js';
import { someDefinition } from '../../core/contracts/zod-walk.js';
import type { Shape } from '../shape/shape.js';
import type { Adjust, Conversion } from './conversion.js';
import { convertZod3 } from './convert-zod3.js';
import { convertZod4 } from './convert-zod4.js';
import { readJsonSchema } from './read-json-schema.js';

/** Which side of a schema's transforms is meant. */
export type Side = 'input' | 'output';

/** Marks a node of Zod's document as needing an adjustment; the value indexes a list of them. */
const ADJUST = 'x-tool-mediator';
const OWN_SHAPE = Symbol.for('tool-mediator.shape');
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
  return someDefinition(schema, (part) => OWN_SHAPE in part) ?? false;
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
