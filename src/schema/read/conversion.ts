import { formatPath } from '../../core/contracts/errors.js';
import type { Schema } from '../../core/contracts/schema.js';
import { toJson } from '../json/to-json.js';
import { fingerprint } from '../json/values.js';
import { alternatives, type EnumShape, NEVER, reference, resolve, type Shape } from '../shape/shape.js';
import { type Side, shapeOf } from './shape-of.js';

/** One object of the JSON Schema that a converter writes. */
export type Node = Record<string, unknown>;

/** Corrects the shape that was read from a node, where JSON Schema could not say it all. */
export type Adjust = (shape: Shape) => Shape;

/** What the Zod 3 and Zod 4 converters share while they write one schema. */
export interface Conversion {
  readonly side: Side;
  /** The path to this schema, when it is part of a larger one. */
  readonly at: readonly string[];
  adjust(node: Node, adjustment: Adjust): Node;
}

const NOT_JSON =
  /^(custom|file|function|nan|promise|symbol|transform|ZodFunction|ZodNaN|ZodPromise|ZodSymbol)$/;

/** Puts a native shape in place of the empty one that Zod wrote, keeping the words on it. */
export function standIn(native: Shape): Adjust {
  return (written) => {
    const { description, title, examples, default: fallback } = written;
    return {
      kind: 'reference',
      target: () => native,
      description,
      title,
      examples,
      default: fallback,
    } as Shape;
  };
}

/** Marks a schema that takes more than it advertises: one with a preprocessor, or with a `.catch()`. */
export function marked(mark: 'lenient' | 'catches', { side, at }: Conversion, inner: Schema): Adjust {
  return (written) => ({ ...standIn(reference(() => shapeOf(inner, side, at)))(written), [mark]: true });
}

/** The options of Zod's date-time format. */
export interface TimeOptions {
  readonly local?: boolean;
  readonly offset?: boolean;
  readonly precision?: number | null;
}

/** The rules of a date-time. Where `date-time` does not describe it, a short pattern is what is sent. */
export function dateTimeRules({ local, offset, precision }: TimeOptions): Node {
  const fraction = precision == null ? '(\\.\\d+)?' : precision > 0 ? `\\.\\d{${precision}}` : '';
  const seconds = precision === -1 ? '' : `(:\\d\\d${fraction})${precision == null ? '?' : ''}`;
  const zone = `${offset ? '(Z|[+-]\\d\\d:\\d\\d)' : 'Z'}${local ? '?' : ''}`;
  return {
    format: precision === -1 ? undefined : local ? 'date-time-local' : 'date-time',
    pattern: `^\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d${seconds}${zone}$`,
  };
}

/** A union, option by option, with those that coerce marked. */
export function unionOf(options: readonly Schema[], inner: (part: Schema) => Shape): Shape {
  return {
    kind: 'union',
    options: options.map((option) => ({ ...inner(option), coerces: coerces(option) })),
  };
}

/** Whether a schema is one of `z.coerce`. */
export function coerces(schema: Schema): boolean {
  const { _zod, _def } = schema as { _zod?: { def: Node }; _def?: Node };
  return (_zod?.def ?? _def)?.coerce === true;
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

/** A map travels as an object if its keys are text, and as a list of pairs if not. */
export function mapOf(keys: Shape, values: Shape): Shape {
  return reference(() => {
    const hasTextKeys = alternatives(keys)
      .map(resolve)
      .every((key) => {
        if (key.kind === 'enum') return !key.native && key.values.every((value) => typeof value === 'string');
        return key.kind === 'string' && !key.native;
      });
    if (hasTextKeys) return { kind: 'object', fields: new Map(), rest: values, keys, native: 'map' };
    const pair: Shape = {
      kind: 'array',
      prefix: [keys, values],
      items: NEVER,
      rules: { minItems: 2, maxItems: 2 },
    };
    return { kind: 'array', prefix: [], items: pair, native: 'map' };
  });
}

/** A default such as "now" or a fresh id is left out: a snapshot of it would mislead the model. */
export function steadyDefault(make: () => unknown): unknown {
  const [first, second] = [make(), make()];
  const isSteady = first instanceof Date ? first === second : fingerprint(first) === fingerprint(second);
  return isSteady && first !== undefined ? toJson(first) : undefined;
}

/** Throws for a Zod type that JSON cannot carry. */
export function refuseUnlessJson(type: string, at: readonly string[]): void {
  if (!NOT_JSON.test(type)) return;
  throw new TypeError(
    `${formatPath(at) || 'the input'} is of type "${type}", which JSON cannot carry. Take a string and convert it with z.codec() or .transform()`,
  );
}

/** The error for a Zod 3 schema inside a Zod 4 one, or the reverse. */
export function mixedVersions(at: readonly string[]): TypeError {
  return new TypeError(
    `${formatPath(at) || 'the input'} mixes zod/v3 with Zod 4. Use one version for the whole schema`,
  );
}

/** The field names in a path through a JSON Schema. */
export function fieldsIn(path: readonly (string | number)[], { at }: Conversion): string[] {
  const fields = [...at];
  for (let index = 0; index < path.length - 1; index++) {
    if (path[index] === 'properties') fields.push(String(path[++index]));
  }
  return fields;
}
