import type { $ZodType } from 'zod/v4/core';
import type { Schema } from '../../core/contracts/schema.js';
import { someDefinition } from '../../core/contracts/zod-walk.js';
import type { Shape } from '../shape/shape.js';
import { readZod3 } from './read-zod3.js';
import { readZod4 } from './read-zod4.js';
import type { FieldPath, Side } from './zod-shapes.js';

const OWN_SHAPE = Symbol.for('tool-mediator.shape');
const shapes = { input: new WeakMap<Schema, Shape>(), output: new WeakMap<Schema, Shape>() };

/** Attaches a ready shape to a schema that this package makes. Copies, such as `.describe()` makes, keep it. */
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
export function shapeOf(schema: Schema, side: Side, path: FieldPath = []): Shape {
  let shape = shapes[side].get(schema);
  if (!shape) {
    shape = '_zod' in schema ? readZod4(schema as $ZodType, side, path) : readZod3(schema, side);
    shapes[side].set(schema, shape);
  }
  return shape;
}
