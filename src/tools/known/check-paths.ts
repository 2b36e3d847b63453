import { type Contract, toolOptionsOf } from '../../core/contracts/contract.js';
import type { Schema } from '../../core/contracts/schema.js';
import { shapeOf } from '../../schema/read/shape-of.js';
import type { Side } from '../../schema/read/zod-shapes.js';
import { ANY, type ConcreteShape, isOpen, type Shape, variantsOf } from '../../schema/shape/shape.js';

/** Throws if `unlessKnown` or `trusted` names a field that the contract does not have. A misspelt one guards nothing. */
export function checkPaths(contract: Contract): void {
  const { name, approval, input, output } = contract;
  for (const path of typeof approval === 'object' ? approval.unlessKnown : []) {
    const shapes = input ? shapesAt(path, input, 'input') : [];
    if (shapes.length === 0)
      throw new TypeError(`${name}: unlessKnown names "${path}", which is no field of its input.`);
    if (shapes.every(({ kind }) => kind === 'object'))
      throw new TypeError(
        `${name}: unlessKnown names "${path}", which is an object. Name its fields, as in "${path}.id".`,
      );
  }
  const { trusted } = toolOptionsOf(contract);
  for (const path of output && typeof trusted === 'object' ? trusted : []) {
    if (shapesAt(path, output as Schema, 'output').length === 0)
      throw new TypeError(`${name}: tool.trusted names "${path}", which is no field of its output.`);
  }
}

/** The shapes that a value at this path may have. None, if there is no such field. */
function shapesAt(path: string, schema: Schema, side: Side): ConcreteShape[] {
  return path
    .split('.')
    .reduce(
      (shapes, key) => itemsOf(shapes.flatMap((shape) => fieldOf(shape, key) ?? [])),
      itemsOf([shapeOf(schema, side)]),
    );
}

function fieldOf(shape: ConcreteShape, key: string): Shape | undefined {
  if (shape.kind !== 'object') return shape.kind === 'any' ? ANY : undefined;
  // An object with fields of its own may be open too, but a key that it does not declare is likelier a mistake.
  if (shape.fields.size > 0) return shape.fields.get(key)?.shape;
  return isOpen(shape) ? shape.rest : shape.stripsUnknownKeys ? undefined : ANY;
}

/** The shapes themselves, with unions opened and each list replaced by its items. */
function itemsOf(shapes: readonly Shape[], seen = new Set<Shape>()): ConcreteShape[] {
  return shapes
    .flatMap((shape) => variantsOf(shape, seen))
    .flatMap((shape) => (shape.kind === 'array' ? itemsOf([...shape.prefix, shape.items], seen) : [shape]));
}
