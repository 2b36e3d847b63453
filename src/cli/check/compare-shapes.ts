import { formatPath } from '../../core/contracts/errors.js';
import { fits } from '../../schema/decode/decode.js';
import type { Side } from '../../schema/read/zod-shapes.js';
import {
  alternatives,
  type ConcreteShape,
  isOpen,
  type ObjectShape,
  resolve,
  type Shape,
} from '../../schema/shape/shape.js';
import { expected, listed } from '../../schema/write/expected.js';
import { tighterRules } from './tighter-rules.js';

interface Change {
  /** Such as `.items[].sku`. */
  readonly path: string;
  readonly message: string;
}

/** Shapes that are shared multiply their changes, and nobody reads more than this. */
const MAX_CHANGES = 50;

const PHRASES = {
  input: { mismatch: 'no longer takes', absent: 'is now required' },
  output: { mismatch: 'may now be', absent: 'may now be missing' },
};

/** The breaking changes in a schema. An input may only get wider, and an output only narrower. */
export function compareShapes(side: Side, before: Shape, after: Shape): string[] {
  const comparison = new Comparison(side);
  const changes =
    side === 'input' ? comparison.mismatches(before, after) : comparison.mismatches(after, before);
  return changes.map(({ path, message }) => `${side}${path} ${message}`);
}

/** Finds the values that a sender may send and a receiver would not take. */
class Comparison {
  readonly #side: Side;
  readonly #known = new Map<Shape, Map<Shape, Change[]>>();

  constructor(side: Side) {
    this.#side = side;
  }

  mismatches(sent: Shape, taken: Shape): Change[] {
    const [from, to] = [resolve(sent), resolve(taken)];
    const known = this.#known.get(from) ?? new Map<Shape, Change[]>();
    if (!known.has(to)) {
      // Where a recursive shape meets itself, the outer comparison reports its changes.
      this.#known.set(from, known.set(to, []));
      const changes = alternatives(from).flatMap((option) => this.#option(resolve(option), to));
      known.set(to, changes.slice(0, MAX_CHANGES));
    }
    return known.get(to) ?? [];
  }

  #option(sent: ConcreteShape, taken: Shape): Change[] {
    const mismatch = (what: string): Change[] => [
      { path: '', message: `${PHRASES[this.#side].mismatch} ${what}` },
    ];
    const values = valuesOf(sent);
    if (values) {
      const refused = values.filter((value) => !fits(taken, value));
      return refused.length > 0 ? mismatch(listed(refused.map((value) => JSON.stringify(value)))) : [];
    }
    const options = alternatives(taken).map(resolve);
    const attempts = options
      .filter(
        ({ kind }) => kind === sent.kind || kind === 'any' || (kind === 'number' && sent.kind === 'integer'),
      )
      .filter((option) => options.length === 1 || !hasOtherTag(sent, option))
      .map((option) => this.#sameKind(sent, option));
    const [nearest] = attempts.sort((a, b) => a.length - b.length);
    const [tag] = tagsOf(sent);
    return (
      nearest ?? mismatch(tag ? `the form whose ${tag[0]} is ${JSON.stringify(tag[1])}` : expected(sent))
    );
  }

  #sameKind(sent: ConcreteShape, taken: ConcreteShape): Change[] {
    // Callers rely on a result's structure, and rarely on its constraints.
    const rules = this.#side === 'input' ? tighterRules(sent, taken) : [];
    const changes = rules.map((rule) => ({ path: '', message: `has a new rule: ${rule}` }));
    if (sent.kind === 'object' && taken.kind === 'object') changes.push(...this.#fields(sent, taken));
    if (sent.kind === 'array' && taken.kind === 'array') {
      for (let at = 0; at < Math.max(sent.prefix.length, taken.prefix.length); at++) {
        changes.push(
          ...this.#nested(`[${at}]`, sent.prefix[at] ?? sent.items, taken.prefix[at] ?? taken.items),
        );
      }
      changes.push(...this.#nested('[]', sent.items, taken.items));
    }
    return changes;
  }

  #fields(sent: ObjectShape, taken: ObjectShape): Change[] {
    const isInput = this.#side === 'input';
    const [before, after] = isInput ? [sent, taken] : [taken, sent];
    const changes = [...new Set([...before.fields.keys(), ...after.fields.keys()])].flatMap(
      (key): Change[] => {
        const path = `.${formatPath([key])}`;
        const [from, to] = [sent.fields.get(key), taken.fields.get(key)];
        if (!after.fields.has(key) && !(isInput && isOpen(after))) return [{ path, message: 'is gone' }];
        const absent = to?.required && !from?.required ? [{ path, message: PHRASES[this.#side].absent }] : [];
        const [given, wanted] = [from?.shape ?? sent.rest, to?.shape ?? (isOpen(taken) && taken.rest)];
        return given && wanted ? [...absent, ...this.#nested(path, given, wanted)] : absent;
      },
    );
    if (!isOpen(sent)) return changes;
    if (isOpen(taken)) return [...changes, ...this.#nested('.*', sent.rest, taken.rest)];
    return isInput ? [...changes, { path: '', message: 'no longer takes undeclared keys' }] : changes;
  }

  #nested(step: string, sent: Shape, taken: Shape): Change[] {
    return this.mismatches(sent, taken).map(({ path, message }) => ({ path: step + path, message }));
  }
}

/** Every value of a shape that has only a few. */
function valuesOf(shape: ConcreteShape): readonly unknown[] | undefined {
  if (shape.kind === 'enum') return shape.values;
  if (shape.kind === 'null') return [null];
  return shape.kind === 'boolean' ? [true, false] : undefined;
}

/** An object's constant fields, by which the forms of a union are told apart. */
function tagsOf(shape: ConcreteShape): [key: string, value: unknown][] {
  return [...(shape.kind === 'object' ? shape.fields : [])].flatMap(([key, field]) => {
    const values = valuesOf(resolve(field.shape));
    return values?.length === 1 ? [[key, values[0]] as [string, unknown]] : [];
  });
}

function hasOtherTag(sent: ConcreteShape, taken: ConcreteShape): boolean {
  return tagsOf(sent).some(([key, value]) => {
    const field = taken.kind === 'object' && taken.fields.get(key);
    return field && !fits(field.shape, value);
  });
}
