import type { Schema } from '../../core/contracts/schema.js';
import { inputShape } from '../../schema/parse-json.js';
import { shapeOf } from '../../schema/read/shape-of.js';
import { ANY, type ConcreteShape, isOpen, type Shape, variantsOf } from '../../schema/shape/shape.js';

/** Whether a value can only be of this kind, or null. */
export function isAlways(kind: ConcreteShape['kind'], shape: Shape): boolean {
  const variants = variantsOf(shape);
  return variants.length > 0 && variants.every((variant) => variant.kind === kind);
}

/** Whether a value is never an object or an array. */
export function isScalar(shape: Shape): boolean {
  return variantsOf(shape).every(({ kind }) => kind !== 'object' && kind !== 'array');
}

/** The shape of one item or field of a value. */
export function childShape(shape: Shape, step: string | number): Shape {
  const options = variantsOf(shape).flatMap((variant) => {
    if (variant.kind === 'array')
      return typeof step === 'number' ? [variant.prefix[step] ?? variant.items] : [];
    if (variant.kind !== 'object' || typeof step === 'number') return [];
    return variant.fields.get(step)?.shape ?? (isOpen(variant) ? variant.rest : []);
  });
  return options.length > 1 ? { kind: 'union', options } : (options[0] ?? ANY);
}

/** Whether each item or field of a value is a scalar. */
export function isFlat(shape: Shape): boolean {
  return variantsOf(shape).every((variant) => {
    if (variant.kind === 'array') return [...variant.prefix, variant.items].every(isScalar);
    if (variant.kind !== 'object') return true;
    return [...variant.fields.values(), { shape: variant.rest ?? ANY }].every((field) =>
      isScalar(field.shape),
    );
  });
}

const jsonOnly = new WeakMap<Schema, boolean>();

/** Whether JSON can carry all that a schema takes. Finding that it cannot is slow, so the answer is kept. */
export function isJsonOnly(schema: Schema): boolean {
  if (!jsonOnly.has(schema)) {
    try {
      jsonOnly.set(schema, !!inputShape(schema));
    } catch {
      jsonOnly.set(schema, false);
    }
  }
  return jsonOnly.get(schema) === true;
}

/** What a schema accepts. For one that takes a `File` or the like, which has no such shape, what it produces. */
export function acceptedShape(schema: Schema): Shape {
  return isJsonOnly(schema) ? inputShape(schema) : shapeOf(schema, 'output');
}

/** Whether a field takes a `Blob` or a `File`, or a list of them: `z.file()` or `z.instanceof(Blob)`. */
export function takesBlobs(shape: Shape): boolean {
  return variantsOf(isAlways('array', shape) ? childShape(shape, 0) : shape).some(
    ({ kind, rules }) => kind === 'any' || rules?.format === 'binary',
  );
}
