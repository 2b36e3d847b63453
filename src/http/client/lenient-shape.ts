import { ANY, reference, resolve, type Shape } from '../../schema/shape/shape.js';
import { isQuotedLargeNumber } from '../wire/large-numbers.js';

const NULL: Shape = { kind: 'null' };
const LARGE_NUMBER: Shape = { kind: 'string', conditions: [{ text: '', holds: isQuotedLargeNumber }] };

const cache = new WeakMap<Shape, Shape>();

/**
 * A shape with the same structure that also takes what real servers send: a value that an enum does not list,
 * null for any field or item, and a number too large for JavaScript.
 */
export function lenientShape(given: Shape): Shape {
  const shape = resolve(given);
  const orNull = (part: Shape): Shape => ({ kind: 'union', options: [lenientShape(part), NULL] });
  const loosen = (): Shape => {
    switch (shape.kind) {
      case 'enum':
        return ANY;
      case 'integer':
      case 'number':
        return { kind: 'union', options: [shape, LARGE_NUMBER] };
      case 'union':
        // Without the condition of `oneOf`, since its options may now overlap.
        return { kind: 'union', options: shape.options.map(lenientShape) };
      case 'array':
        return { ...shape, items: orNull(shape.items) };
      case 'object': {
        const fields = [...shape.fields].map(
          ([key, field]) => [key, { ...field, shape: orNull(field.shape) }] as const,
        );
        return { ...shape, fields: new Map(fields), rest: shape.rest && orNull(shape.rest) };
      }
      default:
        return shape;
    }
  };
  // A reference, so that a recursive shape does not loop.
  if (!cache.has(shape)) cache.set(shape, reference(loosen));
  return cache.get(shape) as Shape;
}
