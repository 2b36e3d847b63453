import type { Schema } from '../core/contracts/schema.js';
import type { JsonSchema } from './json/json-schema.js';
import { shapeOf } from './read/shape-of.js';
import type { Side } from './read/zod-shapes.js';
import { STANDARD } from './write/dialects.js';
import { writeJsonSchema } from './write/write-json-schema.js';

/** One side of a schema as plain JSON Schema 2020-12. Recursive parts go under the root's `$defs`. */
export function plainJsonSchema(schema: Schema, side: Side): JsonSchema {
  return writeJsonSchema(shapeOf(schema, side), STANDARD).schema;
}
