import type { Schema } from '../../core/contracts/schema.js';
import { type Definition, someDefinition, typeNameOf } from '../../core/contracts/zod-walk.js';

const cache = new WeakMap<Schema, boolean>();

/** Whether parsing a value a second time may change it again. A schema too deep to search is assumed to. */
export function hasTransforms(schema: Schema): boolean {
  if (!cache.has(schema)) cache.set(schema, someDefinition(schema, isTransform) ?? true);
  return cache.get(schema) === true;
}

function isTransform(definition: Definition): boolean {
  const zod3Effect = (definition.effect as Definition | undefined)?.type;
  if (zod3Effect === 'transform' || zod3Effect === 'preprocess') return true;
  return /^(pipe|transform|overwrite|success|ZodPipeline)$/.test(typeNameOf(definition));
}
