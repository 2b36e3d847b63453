import type { Schema } from '../core/contracts/schema.js';
import { inputShape } from '../schema/parse-json.js';
import { shapeOf } from '../schema/read/shape-of.js';
import { ANY, alternatives, type ConcreteShape, isOpen, resolve, type Shape } from '../schema/shape/shape.js';

/** What a value may be, other than null. */
export function formsOf(shape: Shape): ConcreteShape[] {
  return alternatives(shape)
    .map(resolve)
    .flatMap((form) => (form.kind === 'union' ? formsOf(form) : form.kind === 'null' ? [] : [form]));
}

/** Whether a value can only be of this kind, or null. */
export function isAlways(kind: ConcreteShape['kind'], shape: Shape): boolean {
  const forms = formsOf(shape);
  return forms.length > 0 && forms.every((form) => form.kind === kind);
}

/** Whether a value never has parts. */
export function isScalar(shape: Shape): boolean {
  return formsOf(shape).every(({ kind }) => kind !== 'object' && kind !== 'array');
}

/** The shape of one item or field of a value. */
export function partOf(shape: Shape, step: string | number): Shape {
  const options = formsOf(shape).flatMap((form) => {
    if (form.kind === 'array') return typeof step === 'number' ? [form.prefix[step] ?? form.items] : [];
    if (form.kind !== 'object' || typeof step === 'number') return [];
    return form.fields.get(step)?.shape ?? (isOpen(form) ? form.rest : []);
  });
  return options.length > 1 ? { kind: 'union', options } : (options[0] ?? ANY);
}

/** Whether each item or field of a value is a scalar. */
export function isFlat(shape: Shape): boolean {
  return formsOf(shape).every((form) => {
    if (form.kind === 'array') return [...form.prefix, form.items].every(isScalar);
    if (form.kind !== 'object') return true;
    return [...form.fields.values(), { shape: form.rest ?? ANY }].every((field) => isScalar(field.shape));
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

/** Whether a schema takes `undefined`, by being optional or having a default. */
export function isOptional(schema: Schema): boolean {
  const { _zod, _def } = schema as { _zod?: { def: { type: string } }; _def?: { typeName?: string } };
  return /^(Zod)?(optional|default|prefault)$/i.test(_zod?.def.type ?? _def?.typeName ?? '');
}

/** Whether a field takes a `Blob` or a `File`, or a list of them: `z.file()` or `z.instanceof(Blob)`. */
export function takesBlobs(shape: Shape): boolean {
  return formsOf(isAlways('array', shape) ? partOf(shape, 0) : shape).some(
    ({ kind, rules }) => kind === 'any' || rules?.format === 'binary',
  );
}
