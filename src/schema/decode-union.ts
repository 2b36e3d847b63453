import { mismatch } from './decode-scalar.js';
import { expected, oneOf } from './expected.js';
import { fingerprint, isRecord } from './json-schema.js';
import { alternatives, resolve, type Shape, type UnionShape } from './shape.js';
import type { Trial, Walk } from './walk.js';

interface Reading extends Trial {
  readonly option: Shape;
}

/** Reads a value as the one option of a union that it is meant for. */
export function decodeUnion(shape: UnionShape, value: unknown, walk: Walk): unknown {
  if (typeof value !== 'object' || value === null) return choose(shape, value, walk);
  walk.memo ??= new Map();
  const readings = walk.memo.get(value) ?? new Map<Shape, Trial>();
  const trial = readings.get(shape) ?? walk.attempt((inner) => choose(shape, value, inner));
  // Only a value inside an option that is itself on trial will be met again.
  if (walk.isTrial) walk.memo.set(value, readings.set(shape, trial));
  return walk.accept(trial);
}

function choose(shape: UnionShape, value: unknown, walk: Walk): unknown {
  const readings: Reading[] = [];
  for (const option of alternatives(shape)) {
    const reading = { option, ...walk.attempt((inner) => inner.read(option, value)) };
    const isExact = reading.issues.length + reading.broken.length + reading.repairs.length === 0;
    if (isExact) return acceptUnlessSwallowed(reading, readings, value, walk);
    readings.push(reading);
  }
  const possible = readings.filter(({ issues }) => issues.length === 0);
  // What looks like a broken constraint is Zod's to judge: it may trim first, or ignore case.
  const unrepaired = possible.find(({ repairs }) => repairs.length === 0);
  const valid = possible.filter(({ broken }) => broken.length === 0);
  const [first, ...others] = valid.length > 0 ? valid : unrepaired ? [unrepaired] : possible;
  if (!first) return explain(shape, readings, value, walk);
  if (walk.options.undeclared === 'drop') {
    // Each repair is a dropped key, and the option that drops fewest is the one meant.
    return walk.accept(others.reduce((a, b) => (b.repairs.length < a.repairs.length ? b : a), first));
  }
  if (others.every((other) => fingerprint(other.value) === fingerprint(first.value))) {
    return acceptUnlessSwallowed(first, readings.slice(0, readings.indexOf(first)), value, walk);
  }
  walk.refuse(() => `can be read in more than one way, expected exactly ${expected(shape)}`);
  return value;
}

/** Zod takes the first option that fits once it has dropped undeclared keys, and a value would be lost. */
function acceptUnlessSwallowed(
  chosen: Reading,
  earlier: readonly Reading[],
  value: unknown,
  walk: Walk,
): unknown {
  for (const { option, issues, broken } of earlier) {
    const concrete = resolve(option);
    if (concrete.kind !== 'object' || !concrete.strips || broken.length > 0 || !isRecord(chosen.value))
      continue;
    const kept = chosen.value;
    const dropped = issues.map(({ path }) =>
      path.length === walk.path.length + 1 ? String(path.at(-1)) : undefined,
    );
    const [key] = dropped;
    if (
      key === undefined ||
      dropped.some((each) => each === undefined || concrete.fields.has(each) || !Object.hasOwn(kept, each))
    )
      continue;
    walk.refuse(() => `would be ignored, because the other fields already make ${expected(option)}`, key);
    return value;
  }
  return walk.accept(chosen);
}

/** Reports the faults of the option that was most likely meant, rather than those of all. */
function explain(shape: UnionShape, readings: readonly Reading[], value: unknown, walk: Walk): unknown {
  const depth = walk.path.length;
  const ofRightType = readings.filter(({ issues }) => issues.every(({ path }) => path.length > depth));
  const tag = discriminatorOf(ofRightType);
  const tagged = ofRightType.filter(
    ({ issues }) => !issues.some(({ path }) => tag && path[depth] === tag.key),
  );
  const [nearest] = tagged.sort((a, b) => a.issues.length - b.issues.length);
  if (nearest) return walk.accept(nearest);
  if (!tag) return mismatch(shape, value, walk);
  walk.refuse(() => `expected ${oneOf(tag.values)}`, tag.key);
  return value;
}

/** The field that has fixed values in every option. */
function discriminatorOf(readings: readonly Reading[]): { key: string; values: unknown[] } | undefined {
  const objects = readings.map(({ option }) => resolve(option));
  if (objects.length < 2 || objects[0]?.kind !== 'object') return undefined;
  for (const key of objects[0].fields.keys()) {
    const tags = objects.map((object) => {
      const field = object.kind === 'object' ? object.fields.get(key) : undefined;
      return field && resolve(field.shape);
    });
    if (tags.every((tag) => tag?.kind === 'enum'))
      return { key, values: [...new Set(tags.flatMap((tag) => tag.values))] };
  }
  return undefined;
}
