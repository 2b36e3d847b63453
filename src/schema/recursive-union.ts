import type { Schema } from '../core/contracts/schema.js';
import { type Definition, definitionOf, someDefinition, typeNameOf } from '../core/contracts/zod-walk.js';

/**
 * Whether a schema has a `z.union` with several options that each contain the union again. Zod parses a value
 * against every one of them at every level, so its time doubles with each level of the input.
 */
export function hasSlowRecursiveUnion(schema: Schema): boolean {
  return someDefinition(schema, isSlowUnion) ?? false;
}

function isSlowUnion(union: Definition): boolean {
  if (!/^(union|ZodUnion)$/.test(typeNameOf(union)) || union.discriminator) return false;
  // An array among objects, as in `z.json()`, fails at once on a value of the other type.
  const objects = (union.options as object[]).filter(
    (option) => !/array|tuple|set/i.test(typeNameOf(definitionOf(option) ?? {})),
  );
  const recurs = (option: object) => someDefinition(option, ({ options }) => options === union.options);
  return objects.length > 1 && objects.filter(recurs).length > 1;
}
