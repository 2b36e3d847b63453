import type { Schema } from '../../core/contracts/schema.js';
import { definitionOf, typeNameOf } from '../../core/contracts/zod-walk.js';

/** Whether a schema takes `undefined`, by being optional or having a default. */
export function isOptional(schema: Schema): boolean {
  return /^(Zod)?(optional|default|prefault)$/i.test(typeNameOf(definitionOf(schema) ?? {}));
}
