import { keepsRules } from '../shape/rules.js';
import type { ConcreteShape, Shape } from '../shape/shape.js';
import { expected } from '../write/expected.js';
import { decodeArray } from './decode-array.js';
import { decodeObject } from './decode-object.js';
import { decodeChoice, decodeEnum, decodeScalar } from './decode-scalar.js';
import { decodeUnion } from './decode-union.js';
import { passThrough } from './mismatch.js';
import { type Decoded, type DecodeOptions, Walk } from './walk.js';

/** Validates as JSON Schema does: constraints are checked, and undeclared keys are allowed. */
const VALIDATE: DecodeOptions = { undeclared: 'keep', rules: true };

/** Reads JSON against a shape: checks it, undoes a dialect, repairs and revives. The input is not changed. */
export function decode(shape: Shape, value: unknown, options: DecodeOptions): Decoded {
  const walk = new Walk(visit, options);
  const result = walk.read(shape, value);
  return { value: result, issues: walk.issues, repairs: walk.repairs, needsReviving: walk.needsReviving };
}

/** Whether a value is valid as it stands. */
export function fits(shape: Shape, value: unknown): boolean {
  return decode(shape, value, VALIDATE).issues.length === 0;
}

function visit(shape: Shape, value: unknown, walk: Walk): unknown {
  if (shape.kind === 'reference') {
    if (shape.hasPreprocess) return visitPreprocessed(shape.target(), value, walk);
    return shape.hasCatch ? visitWithCatch(shape.target(), value, walk) : visit(shape.target(), value, walk);
  }
  const known = walk.issues.length;
  const result = visitStructure(shape, value, walk);
  if (walk.issues.length > known || !(walk.options.rules || walk.isTrial)) return result;
  // Constraints apply to what was sent, without the defaults that have been filled into it.
  const checked = walk.options.defaults || walk.options === VALIDATE ? value : result;
  if (shape.rules && !keepsRules(shape.rules, checked)) walk.breaksRule(() => `expected ${expected(shape)}`);
  if (!walk.options.rules) return result;
  for (const { text, message, holds } of shape.conditions ?? []) {
    if (!holds(checked, (demanded, part) => fitsWithin(walk, demanded, part)))
      walk.refuse(() => message ?? `must keep this rule: ${text}`);
  }
  return result;
}

function fitsWithin(walk: Walk, shape: Shape, value: unknown): boolean {
  const isValid = (): boolean =>
    walk.attempt((inner) => inner.read(shape, value), VALIDATE).issues.length === 0;
  return typeof value === 'object' ? walk.memoize(shape, value, isValid) : isValid();
}

/** Zod would put its fallback in place of a value that breaks a constraint, so that is refused here. */
function visitWithCatch(shape: Shape, value: unknown, walk: Walk): unknown {
  const trial = walk.attempt((inner) => visit(shape, value, inner));
  return walk.accept({ ...trial, issues: [...trial.issues, ...trial.brokenRules], brokenRules: [] });
}

/** A value of another type is left to the schema's preprocessor, which may know how to split or convert it. */
function visitPreprocessed(shape: Shape, value: unknown, walk: Walk): unknown {
  // A preprocessor may change what it is given, so it needs a copy of its own.
  walk.revives();
  const trial = walk.attempt((inner) => visit(shape, value, inner));
  const isOtherType =
    trial.issues.some(({ path }) => path.length === walk.path.length) ||
    (Array.isArray(trial.value) &&
      !Array.isArray(value) &&
      trial.repairs.some(({ kind }) => kind === 'item'));
  return isOtherType ? passThrough(value, walk) : walk.accept(trial);
}

function visitStructure(shape: ConcreteShape, value: unknown, walk: Walk): unknown {
  switch (shape.kind) {
    case 'object':
      return decodeObject(shape, value, walk);
    case 'array':
      return decodeArray(shape, value, walk);
    case 'union':
      return decodeUnion(shape, value, walk);
    case 'enum':
      return decodeEnum(shape, value, walk);
    case 'choice':
      return decodeChoice(shape, value, walk);
    default:
      return decodeScalar(shape, value, walk);
  }
}
