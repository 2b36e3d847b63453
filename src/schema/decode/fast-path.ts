import { isRecord } from '../../core/setup/is-record.js';
import { candidatesFor } from '../shape/discriminator.js';
import { keepsRules } from '../shape/rules.js';
import {
  alternatives,
  type Field,
  isOpen,
  type ObjectShape,
  resolve,
  type ScalarShape,
  type Shape,
  type UnionShape,
} from '../shape/shape.js';
import { LEFT_OUT } from '../write/dialects.js';
import { isPlaceholderText } from './placeholders.js';

type Check = (value: unknown) => boolean;

const checks = new WeakMap<Shape, Check>();
const never: Check = () => false;
const isSmallNumber: Check = (value) =>
  typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER;

/**
 * A quick check that `decode`, with constraints left to Zod, would return a value unchanged and without issues.
 * Most calls pass, and skip decoding. A value that fails may still be valid.
 */
export function fastPathFor(shape: Shape): Check {
  let check = checks.get(shape);
  if (!check) {
    // A recursive shape meets itself while it is being compiled.
    checks.set(shape, (value) => (check as Check)(value));
    check = compile(shape);
    checks.set(shape, check);
  }
  return check;
}

function compile(shape: Shape): Check {
  if (shape.hasPreprocess || shape.hasCatch || ('native' in shape && shape.native)) return never;
  switch (shape.kind) {
    case 'reference':
      return onFirstUse(shape);
    case 'string':
      return compileString(shape);
    case 'integer':
      return Number.isSafeInteger;
    case 'number':
      return isSmallNumber;
    case 'boolean':
      return (value) => typeof value === 'boolean';
    case 'null':
      return (value) => value === null;
    case 'enum': {
      const values = new Set(shape.values.filter((value) => value !== LEFT_OUT && !isPlaceholderText(value)));
      return (value) => values.has(value);
    }
    case 'array': {
      const [prefix, items] = [shape.prefix.map(fastPathFor), fastPathFor(shape.items)];
      return (value) => Array.isArray(value) && value.every((item, index) => (prefix[index] ?? items)(item));
    }
    case 'object':
      return compileObject(shape);
    case 'union':
      return compileUnion(shape);
    default:
      return never;
  }
}

/** References can link hundreds of schemas, of which a call visits few. */
function onFirstUse({ target }: Shape & { kind: 'reference' }): Check {
  let check: Check | undefined;
  return (value) => {
    check ??= fastPathFor(target());
    return check(value);
  };
}

function compileString({ rules, conditions }: ScalarShape): Check {
  const isText = (value: unknown): boolean => typeof value === 'string' && value !== LEFT_OUT;
  if (!rules && !conditions) return isText;
  // A date that breaks its rules may be one to rewrite.
  const dateRules = rules?.format?.startsWith('date') ? rules : {};
  return (value) => isText(value) && !isPlaceholderText(value) && keepsRules(dateRules, value);
}

function compileObject(shape: ObjectShape): Check {
  const fields = new Map<string, { check: Check; isNeeded: boolean }>();
  for (const [key, field] of shape.fields)
    fields.set(key, { check: fastPathFor(field.shape), isNeeded: needsWorkIfMissing(key, field) });
  const needed = [...fields.values()].filter(({ isNeeded }) => isNeeded).length;
  // Other keys may be names to repair, unless the object is a plain record.
  const isPlain =
    fields.size === 0 && !shape.hasNumberKeys && (!shape.keys || resolve(shape.keys).kind === 'string');
  const rest = isPlain && isOpen(shape) ? fastPathFor(shape.rest) : never;
  return (value) => {
    if (!isRecord(value) || Object.getPrototypeOf(value) !== Object.prototype) return false;
    let found = 0;
    for (const key in value) {
      const field = fields.get(key);
      if (key === '__proto__' || !(field?.check ?? rest)(value[key])) return false;
      if (field?.isNeeded) found++;
    }
    return found === needed;
  };
}

function needsWorkIfMissing(key: string, { shape, required }: Field): boolean {
  return required || resolve(shape).kind === 'choice' || key in Object.prototype;
}

/** Only where one option can be meant: in a nullable, or in a union whose options have a tag. */
function compileUnion(shape: UnionShape): Check {
  const all = alternatives(shape);
  const others = all.filter((option) => resolve(option).kind !== 'null');
  const takesNull = others.length < all.length && others.length <= 1;
  const [only] = others;
  if (only && others.length === 1) {
    const check = fastPathFor(only);
    return (value) => (value === null ? takesNull : check(value));
  }
  return (value) => {
    const candidates = candidatesFor(shape, value);
    return candidates.length === 1 && fastPathFor(candidates[0] as Shape)(value);
  };
}
