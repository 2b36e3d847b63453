import { formatPath } from '../../core/contracts/errors.js';
import { toJson } from '../json/to-json.js';
import { fingerprint } from '../json/values.js';
import type { Rules } from '../shape/rules.js';
import {
  alternatives,
  type Condition,
  type EnumShape,
  NEVER,
  reference,
  resolve,
  type Shape,
} from '../shape/shape.js';

// What the readers of Zod 4 and zod/v3 share: the shapes of things that JSON Schema has no words for.

/** Which side of a schema's transforms is meant. */
export type Side = 'input' | 'output';

/** The names of the fields that lead to a schema, for error messages. */
export type FieldPath = readonly string[];

/** The options of Zod's date-time format. */
export interface DateTimeOptions {
  readonly local?: boolean;
  readonly offset?: boolean;
  readonly precision?: number | null;
}

interface BoundCheck {
  /** Zod 4's name for it. */
  readonly check?: string;
  /** zod/v3's name for it. */
  readonly kind?: string;
  readonly value?: unknown;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly inclusive?: boolean;
}

const NOT_JSON =
  /^(custom|file|function|nan|promise|symbol|transform|ZodFunction|ZodNaN|ZodPromise|ZodSymbol)$/;

/** The rules of a date-time that the `date-time` format does not describe, with a short pattern. */
export function dateTimeRules({ local, offset, precision }: DateTimeOptions): Rules {
  const fraction = precision == null ? '(\\.\\d+)?' : precision > 0 ? `\\.\\d{${precision}}` : '';
  const seconds = precision === -1 ? '' : `(:\\d\\d${fraction})${precision == null ? '?' : ''}`;
  const zone = `${offset ? '(Z|[+-]\\d\\d:\\d\\d)' : 'Z'}${local ? '?' : ''}`;
  const pattern = `^\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d${seconds}${zone}$`;
  return precision === -1 ? { pattern } : { format: local ? 'date-time-local' : 'date-time', pattern };
}

/** Whether a regular expression means something else without its flags, which a JSON Schema `pattern` cannot have. */
export function needsFlags({ flags }: RegExp): boolean {
  return /[imsv]/.test(flags);
}

/** A regular expression with flags, as a rule that is described in words. */
export function matching(regex: RegExp): Condition {
  const text = `matching ${regex}${regex.ignoreCase ? ', in any letter case' : ''}`;
  // Unlike `test`, `search` keeps no state in a global expression.
  return { text, holds: (value) => typeof value !== 'string' || value.search(regex) >= 0 };
}

/** Fixed values, of which any bigints travel as strings. */
export function literalsOf(values: readonly unknown[]): Shape {
  const big = values.filter((value) => typeof value === 'bigint').map(String);
  const plain = values.filter((value) => typeof value !== 'bigint' && value !== undefined);
  const options: EnumShape[] = [
    { kind: 'enum', values: plain },
    { kind: 'enum', values: big, native: 'bigint' },
  ];
  const [first = NEVER, second] = options.filter((option) => option.values.length > 0);
  return second ? { kind: 'union', options } : first;
}

/** A set travels as an array. */
export function setOf(items: Shape): Shape {
  return { kind: 'array', prefix: [], items, native: 'set', rules: { uniqueItems: true } };
}

/** A map travels as an object if its keys are strings, and as a list of pairs if not. */
export function mapOf(keys: Shape, values: Shape): Shape {
  return reference(() => {
    const hasStringKeys = alternatives(keys)
      .map(resolve)
      .every((key) => {
        if (key.kind === 'enum') return !key.native && key.values.every((value) => typeof value === 'string');
        return key.kind === 'string' && !key.native;
      });
    if (hasStringKeys) return { kind: 'object', fields: new Map(), rest: values, keys, native: 'map' };
    const pair: Shape = {
      kind: 'array',
      prefix: [keys, values],
      items: NEVER,
      rules: { minItems: 2, maxItems: 2 },
    };
    return { kind: 'array', prefix: [], items: pair, native: 'map' };
  });
}

/** A date, bigint or set with its bounds in words. No keyword can bound a string's value, and Zod enforces them. */
export function withBounds(shape: Shape, definition: object): Shape {
  const { checks = [] } = definition as { checks?: (BoundCheck & { _zod?: { def: BoundCheck } })[] };
  const isDate = 'native' in shape && shape.native === 'date';
  const conditions = checks.flatMap((each) => {
    const { check, kind, value, minimum, maximum, inclusive = true } = each._zod?.def ?? each;
    const name = check ?? kind ?? '';
    const bound =
      value === undefined
        ? `${minimum ?? maximum} items`
        : toJson(isDate ? new Date(value as number) : value);
    if (/^(min|greater)/.test(name)) return describedOnly(`${inclusive ? 'at least' : 'more than'} ${bound}`);
    if (/^(max|less)/.test(name)) return describedOnly(`${inclusive ? 'at most' : 'less than'} ${bound}`);
    return [];
  });
  return conditions.length > 0 ? { ...shape, conditions } : shape;
}

/** A rule that the model is told of, and that only Zod checks. */
export function describedOnly(text: string): Condition {
  return { text, holds: () => true };
}

/** A default as JSON. One that changes, such as "now" or a fresh id, is left out: it would mislead the model. */
export function constantDefault(make: () => unknown): unknown {
  const [first, second] = [make(), make()];
  const isConstant = first instanceof Date ? first === second : fingerprint(first) === fingerprint(second);
  return isConstant && first !== undefined ? toJson(first) : undefined;
}

/** Throws for a Zod type that JSON cannot carry. */
export function assertJsonType(type: string, path: FieldPath): void {
  if (!NOT_JSON.test(type)) return;
  throw new TypeError(
    `${formatPath(path) || 'the input'} is of type "${type}", which JSON cannot carry. Take a string and convert it with z.codec() or .transform()`,
  );
}

/** The error for a zod/v3 schema inside a Zod 4 one, or the reverse. */
export function mixedVersionsError(path: FieldPath): TypeError {
  return new TypeError(
    `${formatPath(path) || 'the input'} mixes zod/v3 with Zod 4. Use one version for the whole schema`,
  );
}
