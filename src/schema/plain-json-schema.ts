import type { Schema } from '../core/schema.js';
import { STANDARD } from './dialects.js';
import type { JsonSchema } from './json-schema.js';
import { type Side, shapeOf } from './shape-of.js';
import { writeJsonSchema } from './write-json-schema.js';

/** One side of a schema as plain JSON Schema 2020-12. Recursive parts go under the root's `$defs`. */
export function plainJsonSchema(schema: Schema, side: Side): JsonSchema {
  return writeJsonSchema(shapeOf(schema, side), STANDARD).schema;
}
