import { fingerprint } from '../json/values.js';
import { keepsRules, type Rules, ruleInWords } from './rules.js';
import {
  ANY,
  type Annotations,
  type ArrayShape,
  alternatives,
  annotation,
  type ConcreteShape,
  type Condition,
  type Field,
  isOpen,
  NEVER,
  type ObjectShape,
  reference,
  referenceTo,
  resolve,
  type Shape,
} from './shape.js';

/** Unions multiply when they are merged. Ten of three options each would make 59,049. */
const MAX_COMBINATIONS = 5000;

/** One list of shapes, what they merge into, and the lists that begin with it. */
interface Merge {
  shape?: ConcreteShape;
  readonly longer: WeakMap<Shape, Merge>;
}

const merges: Merge = { longer: new WeakMap() };
/** For a shape that was made here, the shapes from the schema that it stands for. */
const sources = new WeakMap<Shape, readonly Shape[]>();

/** The shape of the values that fit both shapes: `allOf`, which few providers take, worked out here. */
export function intersect(first: Shape, second: Shape): Shape {
  if (first === ANY || second === ANY || first === second) return first === ANY ? second : first;
  return reference(() => ({
    ...referenceTo(merge(resolve(first), resolve(second))),
    ...annotationsOf(second),
    ...annotationsOf(first),
  }));
}

/** The same sources always give the same object. Otherwise recursive shapes would merge into new ones without end. */
function merge(a: ConcreteShape, b: ConcreteShape): ConcreteShape {
  const all = [...new Set([...sourcesOf(a), ...sourcesOf(b)])];
  let known = merges;
  for (const source of all) {
    const next = known.longer.get(source) ?? { longer: new WeakMap() };
    known.longer.set(source, next);
    known = next;
  }
  if (!known.shape) {
    const constraints = combineConstraints(combineConstraints(a, b), { conditions: uncheckedBy(a, b) });
    const merged =
      all.length === sourcesOf(a).length ? a : { ...resolve(mergeStructure(a, b)), ...constraints };
    known.shape = withoutAnnotations(merged, all);
  }
  return known.shape;
}

function sourcesOf(shape: Shape): readonly Shape[] {
  return sources.get(shape) ?? [shape];
}

/** The rules and conditions of two shapes together. Of two bounds the tighter holds. */
export function combineConstraints(a: Annotations, b: Annotations): Annotations {
  const rules: Record<string, unknown> = { ...a.rules };
  const conditions: Condition[] = [...(a.conditions ?? []), ...(b.conditions ?? [])];
  for (const [keyword, limit] of Object.entries(b.rules ?? {})) {
    const known = rules[keyword];
    if (known === undefined || known === limit) rules[keyword] = limit;
    else if (/min/i.test(keyword)) rules[keyword] = Math.max(known as number, limit);
    else if (/max/i.test(keyword)) rules[keyword] = Math.min(known as number, limit);
    else {
      const text = ruleInWords(keyword as keyof Rules, limit);
      conditions.push({ text, holds: (value) => keepsRules({ [keyword]: limit }, value) });
    }
  }
  return { ...(Object.keys(rules).length > 0 && { rules }), ...(conditions.length > 0 && { conditions }) };
}

/** A second shape that a value must fit, where one structure cannot express both. */
export function mustAlsoFit(shape: Shape): Condition {
  return { message: 'does not fit every part of its schema', holds: (value, fits) => fits(shape, value) };
}

function mergeStructure(a: ConcreteShape, b: ConcreteShape): Shape {
  if (a.kind === 'any') return b;
  if (b.kind === 'any') return a;
  if (a.kind === 'union') return mergeOptions(a, b);
  if (b.kind === 'union' || (b.kind === 'enum' && a.kind !== 'enum')) return mergeStructure(b, a);
  if (a.kind === 'enum') {
    const values = a.values.filter((value) => hasValue(b, value));
    return values.length > 0 ? { ...a, values } : NEVER;
  }
  if (a.kind === 'object' && b.kind === 'object') return mergeObjects(a, b);
  if (a.kind === 'array' && b.kind === 'array') return mergeArrays(a, b);
  if (isTypeImplied(b)) return a;
  if (isTypeImplied(a)) return b;
  if (a.kind === b.kind) return { ...b, ...a } as Shape;
  return [a.kind, b.kind].sort().join() === 'integer,number' ? { kind: 'integer' } : NEVER;
}

/** What `mergeStructure` leaves out: the parts of a listed value, or the second of two implied types. */
function uncheckedBy(a: ConcreteShape, b: ConcreteShape): Condition[] {
  if (a.kind !== b.kind && isTypeImplied(a) && isTypeImplied(b)) return [mustAlsoFit(b)];
  const other = a.kind === 'enum' ? b : b.kind === 'enum' ? a : undefined;
  return other?.kind === 'object' || other?.kind === 'array' ? [mustAlsoFit(other)] : [];
}

function isTypeImplied(shape: ConcreteShape): boolean {
  return 'isTypeImplied' in shape && shape.isTypeImplied === true;
}

function mergeOptions(union: Shape, other: ConcreteShape): Shape {
  const options = alternatives(union);
  if (options.length * alternatives(other).length > MAX_COMBINATIONS)
    throw new TypeError(`the unions in an allOf have over ${MAX_COMBINATIONS} combinations. Use fewer`);
  // The annotations stay on the union as a whole, and are not repeated in each option.
  const bare = withoutAnnotations(other, sourcesOf(other));
  return { kind: 'union', options: options.map((option) => intersect(option, bare)) };
}

function withoutAnnotations(shape: ConcreteShape, itsSources: readonly Shape[]): ConcreteShape {
  const { description, title, examples, default: _, ...bare } = shape;
  sources.set(bare, itsSources);
  return bare;
}

function hasValue(shape: ConcreteShape, value: unknown): boolean {
  if (shape.kind === 'enum') return shape.values.some((each) => fingerprint(each) === fingerprint(value));
  if (shape.kind === 'integer') return Number.isInteger(value);
  if (isTypeImplied(shape)) return true;
  return shape.kind === (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);
}

function mergeObjects(a: ObjectShape, b: ObjectShape): ObjectShape {
  const fields = new Map<string, Field>();
  // Unlike in the specification, a closed part does not forbid the other part's fields. Generated OpenAPI
  // documents are full of such parts, and nobody writes `allOf` to accept nothing.
  const shapeIn = (part: ObjectShape, key: string): Shape =>
    part.fields.get(key)?.shape ?? (isOpen(part) ? part.rest : ANY);
  for (const key of [...a.fields.keys(), ...b.fields.keys()]) {
    const required = !!(a.fields.get(key)?.required || b.fields.get(key)?.required);
    fields.set(key, { shape: intersect(shapeIn(a, key), shapeIn(b, key)), required });
  }
  const both = (x: Shape | undefined, y: Shape | undefined) => (x && y ? intersect(x, y) : (x ?? y));
  // A bare `type: object` beside listed properties is silent on other keys, not an invitation.
  const restOf = (part: ObjectShape, other: ObjectShape) =>
    part.rest === ANY && other.rest === undefined ? undefined : part.rest;
  return {
    kind: 'object',
    fields,
    rest: both(restOf(a, b), restOf(b, a)),
    keys: both(a.keys, b.keys),
    stripsUnknownKeys: !!(a.stripsUnknownKeys && b.stripsUnknownKeys),
    isTypeImplied: isTypeImplied(a) && isTypeImplied(b),
  };
}

function mergeArrays(a: ArrayShape, b: ArrayShape): ArrayShape {
  const prefix = Array.from({ length: Math.max(a.prefix.length, b.prefix.length) }, (_, index) =>
    intersect(a.prefix[index] ?? a.items, b.prefix[index] ?? b.items),
  );
  const items = intersect(a.items, b.items);
  return { ...b, ...a, prefix, items, isTypeImplied: isTypeImplied(a) && isTypeImplied(b) };
}

function annotationsOf(shape: Shape): Annotations {
  const names = ['description', 'title', 'default', 'isDefaultValid', 'examples'] as const;
  return Object.fromEntries(
    names.map((name) => [name, annotation(shape, name)]).filter(([, note]) => note !== undefined),
  );
}
