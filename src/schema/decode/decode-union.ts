import { formatPath } from '../../core/contracts/errors.js';
import { isRecord } from '../../core/setup/is-record.js';
import { fingerprint } from '../json/values.js';
import { candidatesFor, discriminatorOf } from '../shape/discriminator.js';
import type { Shape, UnionShape } from '../shape/shape.js';
import { expected, oneOf } from '../write/expected.js';
import { mismatch } from './mismatch.js';
import { keyStrippedBy } from './stripped-keys.js';
import type { Trial, Walk } from './walk.js';

interface OptionTrial extends Trial {
  readonly option: Shape;
}

/** Reads a value as the one option of a union that it is meant for. */
export function decodeUnion(shape: UnionShape, value: unknown, walk: Walk): unknown {
  if (typeof value !== 'object' || value === null || !walk.isTrial) return choose(shape, value, walk);
  return walk.accept(
    walk.memoize(shape.options, value, () => walk.attempt((inner) => choose(shape, value, inner))),
  );
}

function choose(shape: UnionShape, value: unknown, walk: Walk): unknown {
  const trials: OptionTrial[] = [];
  for (const option of candidatesFor(shape, value)) {
    const trial = { option, ...walk.attempt((inner) => inner.read(option, value)) };
    const isExact = trial.issues.length + trial.brokenRules.length + trial.repairs.length === 0;
    if (isExact) return acceptUnlessStripped(trial, trials, walk);
    trials.push(trial);
  }
  const [first, ...others] = likeliest(trials, walk);
  if (!first) return reportNearest(shape, trials, value, walk);
  if (walk.options.undeclared === 'drop') {
    // Each repair is a dropped key, and the option that drops fewest is the one meant.
    const best = others.reduce((a, b) => (b.repairs.length < a.repairs.length ? b : a), first);
    // A value may fit several options, and a key that any of them declares is not undeclared.
    const kept = [first, ...others].reduce((all, each) => withKeysOf(all, each.value), best.value);
    return walk.accept({ ...best, value: kept });
  }
  if (others.every((other) => fingerprint(other.value) === fingerprint(first.value))) {
    // If Zod too finds a constraint broken, it goes on to the later options.
    const rivals = first.brokenRules.length > 0 ? trials : trials.slice(0, trials.indexOf(first));
    return acceptUnlessStripped(first, rivals, walk);
  }
  walk.refuse(() => `can be read in more than one way, expected exactly ${expected(shape)}`);
  return value;
}

/** Joins two copies of one value, each of which lacks some keys. */
function withKeysOf(value: unknown, other: unknown): unknown {
  if (value === other || value === undefined) return other;
  if (Array.isArray(value) && Array.isArray(other))
    return value.map((item, index) => withKeysOf(item, other[index]));
  if (!isRecord(value) || !isRecord(other)) return value;
  const [own, more] = [new Map(Object.entries(value)), Object.entries(other)];
  for (const [key, part] of more) own.set(key, withKeysOf(own.get(key), part));
  return Object.fromEntries(own);
}

/** The trials that were most likely meant, when none is free of repairs and broken rules. */
function likeliest(trials: readonly OptionTrial[], { path }: Walk): readonly OptionTrial[] {
  const narrowed = (all: readonly OptionTrial[], isBetter: (trial: OptionTrial) => boolean) =>
    all.some(isBetter) ? all.filter(isBetter) : all;
  const possible = trials.filter(({ issues }) => issues.length === 0);
  const valid = possible.filter(({ brokenRules }) => brokenRules.length === 0);
  // What looks like a broken constraint is Zod's to judge: it may trim first, or ignore case.
  const unrepaired = valid.length === 0 && possible.find(({ repairs }) => repairs.length === 0);
  if (unrepaired) return [unrepaired];
  // Where one value is as welcome as a list, one value is not a list of one.
  return narrowed(
    valid.length > 0 ? valid : possible,
    ({ repairs }) => !repairs.some((repair) => repair.kind === 'item' && repair.path === formatPath(path)),
  );
}

/** Zod takes the first option that fits once it has dropped undeclared keys, and a value would be lost. */
function acceptUnlessStripped(chosen: OptionTrial, rivals: readonly OptionTrial[], walk: Walk): unknown {
  for (const rival of rivals) {
    const lost = keyStrippedBy(rival, chosen.value);
    if (!lost) continue;
    const message = `would be ignored, because the other fields already make ${expected(rival.option)}`;
    const issues =
      chosen.brokenRules.length > 0 ? chosen.brokenRules : [{ path: lost.path, message, isStripped: false }];
    return walk.accept({ ...chosen, issues, brokenRules: [] });
  }
  return walk.accept(chosen);
}

/** Reports the issues of the option that was most likely meant, rather than those of all. */
function reportNearest(
  shape: UnionShape,
  trials: readonly OptionTrial[],
  value: unknown,
  walk: Walk,
): unknown {
  const depth = walk.path.length;
  const ofRightType = trials.filter(({ issues }) => issues.every(({ path }) => path.length > depth));
  const tag = discriminatorOf(ofRightType.map(({ option }) => option));
  const tagged = ofRightType.filter(
    ({ issues }) => !issues.some(({ path }) => tag && path[depth] === tag.key),
  );
  const [nearest] = tagged.sort((a, b) => a.issues.length - b.issues.length);
  if (nearest) return walk.accept(nearest);
  if (!tag) return mismatch(shape, value, walk);
  walk.refuse(() => `expected ${oneOf([...tag.options.keys()])}`, tag.key);
  return value;
}
