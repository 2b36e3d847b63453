import type { Rules } from './rules.js';

/**
 * What a value looks like as JSON. Zod 4, Zod 3 and JSON Schema are all read into this one form, and
 * dialects, repair and error messages all work from it.
 */
export type Shape = ConcreteShape | ReferenceShape;

/** A shape that is not a reference. */
export type ConcreteShape = ScalarShape | EnumShape | ArrayShape | ObjectShape | UnionShape | ChoiceShape;

/** What any shape may carry beside its structure. */
export interface Annotations {
  description?: string;
  title?: string;
  default?: unknown;
  /** Published schemas often have a default that breaks their own rules. Set wherever `default` is. */
  isDefaultValid?: () => boolean;
  examples?: readonly unknown[];
  rules?: Rules;
  conditions?: readonly Condition[];
  /** The schema is a `z.preprocess`, so it may accept more than it advertises. */
  hasPreprocess?: boolean;
  /** The schema has a `.catch()`, so Zod rejects nothing here. */
  hasCatch?: boolean;
  /** The schema is a `z.coerce` option of a union, so it converts values that are meant for later options. */
  coerces?: boolean;
}

/** A rule that no dialect has a keyword for, such as `if`/`then`. The decoder checks it. */
export interface Condition {
  /** The rule in words, for the description and for a refusal. */
  readonly text?: string;
  /** The refusal, for a rule that is not worth describing. */
  readonly message?: string;
  holds(value: unknown, fits: (shape: Shape, value: unknown) => boolean): boolean;
}

/** A value with no parts. A string may stand for a `native` value that JSON lacks. */
export interface ScalarShape extends Annotations {
  kind: 'any' | 'never' | 'null' | 'boolean' | 'integer' | 'number' | 'string';
  native?: 'date' | 'bigint' | 'bytes';
}

/** One of some fixed values. */
export interface EnumShape extends Annotations {
  kind: 'enum';
  values: readonly unknown[];
  native?: 'bigint';
}

/** A list, or a tuple when it has a `prefix`. A native map is a list of key-value tuples. */
export interface ArrayShape extends Annotations {
  kind: 'array';
  prefix: readonly Shape[];
  items: Shape;
  /** The schema named no type, so it puts no demand on values that are not arrays. */
  isTypeImplied?: boolean;
  native?: 'set' | 'map';
}

/** An object with declared fields, a record, or both. */
export interface ObjectShape extends Annotations {
  kind: 'object';
  fields: ReadonlyMap<string, Field>;
  /** The value under any other key: `never` forbids them. Absent when the schema does not say. */
  rest?: Shape | undefined;
  /** What every key must be. */
  keys?: Shape | undefined;
  /** Zod turns each key into a number and back, which could round it or make two keys one. */
  hasNumberKeys?: boolean;
  /** Zod would drop an undeclared key here without a word. */
  stripsUnknownKeys?: boolean;
  /** The schema named no type, so it puts no demand on values that are not objects. */
  isTypeImplied?: boolean;
  native?: 'map';
}

/** One declared field of an object. */
export interface Field {
  readonly shape: Shape;
  readonly required: boolean;
}

/** Any of several shapes. */
export interface UnionShape extends Annotations {
  kind: 'union';
  options: readonly Shape[];
}

/** The id of one of several live targets, which come and go while the application runs. */
export interface ChoiceShape extends Annotations {
  kind: 'choice';
  source: Choices;
}

/** The live targets behind a choice. */
export interface Choices {
  /** Descriptions by id. A new map after each change. */
  readonly current: ReadonlyMap<string, string>;
  readonly watchers: Set<() => void>;
}

/** A shape that is worked out on first use, which is what lets shapes be recursive. */
export interface ReferenceShape extends Annotations {
  kind: 'reference';
  target: () => Shape;
}

/** Accepts every value. */
export const ANY: Shape = { kind: 'any' };
/** Accepts no value. */
export const NEVER: Shape = { kind: 'never' };

/** Defers a shape until it is needed, and works it out once. */
export function reference(make: () => Shape): ReferenceShape {
  let made: Shape | undefined;
  let isMaking = false;
  const target = (): Shape => {
    if (made) return made;
    if (isMaking) throw new TypeError('a $ref leads only back to itself. Give it a type or remove it');
    isMaking = true;
    try {
      const shape = make();
      resolve(shape);
      made = shape;
    } finally {
      isMaking = false;
    }
    return made;
  };
  return { kind: 'reference', target };
}

/** A reference to a shape. Annotations can be added to it while the shape keeps its identity. */
export function referenceTo(shape: Shape): ReferenceShape {
  return { kind: 'reference', target: () => shape };
}

/** The shape behind any references. */
export function resolve(shape: Shape): ConcreteShape {
  return shape.kind === 'reference' ? resolve(shape.target()) : shape;
}

/** An annotation from the shape itself or, failing that, from what it refers to. */
export function annotation<Name extends keyof Annotations>(shape: Shape, name: Name): Annotations[Name] {
  return shape[name] === undefined && shape.kind === 'reference'
    ? annotation(shape.target(), name)
    : shape[name];
}

const flattened = new WeakMap<Shape, Shape[]>();

/** The alternatives that a shape allows, with nested unions opened and `never` left out. */
export function alternatives(shape: Shape): readonly Shape[] {
  let options = flattened.get(shape);
  if (!options) {
    const seen = new Set<Shape>();
    const open = (option: Shape): Shape[] => {
      const concrete = resolve(option);
      if (seen.has(concrete) || concrete.kind === 'never') return [];
      seen.add(concrete);
      // An inner union stays whole if it has constraints of its own.
      const hasConstraints =
        option !== shape && (concrete.conditions || concrete.rules || annotation(option, 'hasCatch'));
      return concrete.kind === 'union' && !hasConstraints ? concrete.options.flatMap(open) : [option];
    };
    options = open(shape);
    flattened.set(shape, options);
  }
  return options;
}

/** The types that a value may have, with every union opened and null left out. None in `seen` is given again. */
export function variantsOf(shape: Shape, seen: Set<Shape> = new Set()): ConcreteShape[] {
  return alternatives(shape)
    .map(resolve)
    .flatMap((variant) => {
      if (seen.has(variant) || variant.kind === 'null') return [];
      seen.add(variant);
      return variant.kind === 'union' ? variantsOf(variant, seen) : [variant];
    });
}

/** Whether null is a value of this shape. */
export function allowsNull(shape: Shape): boolean {
  return alternatives(shape)
    .map(resolve)
    .some((option) => {
      if (option.kind === 'union') return option.options.some((inner) => resolve(inner).kind === 'null');
      return option.kind === 'enum'
        ? option.values.includes(null)
        : option.kind === 'null' || option.kind === 'any';
    });
}

/** Whether an object takes keys that it does not declare, by its author's choice. */
export function isOpen(shape: ObjectShape): shape is ObjectShape & { rest: Shape } {
  return shape.rest !== undefined && resolve(shape.rest).kind !== 'never';
}

/** Whether an object has no fields of its own, so that it can travel as a list of pairs. */
export function isPlainRecord(shape: ObjectShape): shape is ObjectShape & { rest: Shape } {
  return shape.fields.size === 0 && isOpen(shape);
}

/** Whether a model is asked for a field. It is not if no value is accepted, or there is no choice of target. */
export function isAskedFor({ shape }: Field): boolean {
  const concrete = resolve(shape);
  return concrete.kind === 'choice' ? concrete.source.current.size > 1 : alternatives(shape).length > 0;
}

/** Whether, for an optional field of this shape, null can mean nothing but "left out". */
export function nullMeansOmitted(shape: Shape): boolean {
  return !allowsNull(shape) || annotation(shape, 'default') === null;
}
