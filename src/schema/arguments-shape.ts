import type { Contract } from '../core/contracts/contract.js';
import { inputShape } from './parse-json.js';
import { ownShape } from './read/shape-of.js';
import { isOptional } from './shape/is-optional.js';
import { alternatives, annotation, type ObjectShape, resolve, type Shape } from './shape/shape.js';

/** The key under which an input that is not an object travels, since providers take only objects. */
export const WRAPPER_KEY = 'input';

/** A contract's input as a tool's arguments, which are always an object. */
export interface ArgumentsShape {
  readonly shape: Shape;
  /** `same`: the arguments are the input. `wrapped`: it is under `WRAPPER_KEY`. `none`: there is no input. */
  readonly form: 'same' | 'wrapped' | 'none';
}

const NO_FIELDS: ObjectShape = { kind: 'object', fields: new Map() };

/** Works out how a contract's input travels as arguments. */
export function argumentsShape({ input }: Contract): ArgumentsShape {
  const shape = input && inputShape(input);
  const options = shape ? alternatives(shape) : [];
  if (!input || !shape || options.length === 0) return { shape: NO_FIELDS, form: 'none' };
  const only = options.length === 1 ? resolve(options[0] as Shape) : undefined;
  if (only?.kind === 'object') return { shape: resolve(shape) === only ? shape : only, form: 'same' };
  // `fromJsonSchema({})` is how many servers say "no particular arguments".
  if (only?.kind === 'any' && ownShape(input)) return { shape: { ...NO_FIELDS, rest: only }, form: 'same' };
  const required = annotation(shape, 'default') === undefined && !isOptional(input);
  return {
    shape: { kind: 'object', fields: new Map([[WRAPPER_KEY, { shape, required }]]) },
    form: 'wrapped',
  };
}
