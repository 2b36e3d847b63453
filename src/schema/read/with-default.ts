import { fits } from '../decode/decode.js';
import type { Shape } from '../shape/shape.js';

/** A shape with a default, if there is one. Whether it is valid is found out later, when all references resolve. */
export function withDefault(shape: Shape, value: unknown): Shape {
  return value === undefined ? shape : { ...shape, default: value, isDefaultValid: () => fits(shape, value) };
}
