import { isRecord } from '../../core/setup/is-record.js';
import { alternatives, resolve, type Shape, type UnionShape } from './shape.js';

/** A field that has fixed values in every option, with the options that take each value. */
export interface Discriminator {
  readonly key: string;
  readonly options: ReadonlyMap<unknown, readonly Shape[]>;
}

const discriminators = new WeakMap<UnionShape, Discriminator | undefined>();

/** The options that a value could be meant for: all of them, unless its tag names some. */
export function candidatesFor(shape: UnionShape, value: unknown): readonly Shape[] {
  const all = alternatives(shape);
  if (!isRecord(value)) return all;
  if (!discriminators.has(shape))
    discriminators.set(shape, discriminatorOf(all.filter((option) => resolve(option).kind !== 'null')));
  const tag = discriminators.get(shape);
  return tag?.options.get(value[tag.key]) ?? all;
}

/** Of the fields that have fixed values in every option, the one that tells them apart best. */
export function discriminatorOf(options: readonly Shape[]): Discriminator | undefined {
  const [first, second] = options.map(resolve);
  if (!second || first?.kind !== 'object') return undefined;
  const overlap = (tag: Discriminator): number =>
    [...tag.options.values()].reduce((most, { length }) => Math.max(most, length), 0);
  return [...first.fields.keys()]
    .flatMap((key) => byValueOf(key, options) ?? [])
    .sort((a, b) => overlap(a) - overlap(b))[0];
}

function byValueOf(key: string, all: readonly Shape[]): Discriminator | undefined {
  const options = new Map<unknown, Shape[]>();
  for (const option of all) {
    const object = resolve(option);
    const field = object.kind === 'object' ? object.fields.get(key) : undefined;
    const tag = field && resolve(field.shape);
    if (tag?.kind !== 'enum') return undefined;
    for (const value of tag.values) if (!options.get(value)?.push(option)) options.set(value, [option]);
  }
  return { key, options };
}
