import { formatPath } from '../../core/contracts/errors.js';
import type { Repair } from '../../core/contracts/keys.js';
import type { Issue } from '../../core/contracts/schema.js';
import type { Shape } from '../shape/shape.js';
import type { Dialect } from '../write/dialects.js';

/** How to read a value against a shape. With none set, it is checked for structure and copied. */
export interface DecodeOptions {
  /** Mends what has one reading only. */
  readonly repair?: boolean;
  /** The dialect that the sender saw. Its reshaping is undone. */
  readonly dialect?: Dialect | undefined;
  /** Turns strings and arrays into the dates, bigints, sets and maps that they stand for. */
  readonly revive?: boolean;
  /** What becomes of a key on which the schema is silent. Default: `refuse`. */
  readonly undeclared?: 'refuse' | 'keep' | 'drop';
  /** Checks constraints as well as structure. Off for a Zod schema, which checks its own. */
  readonly rules?: boolean;
  /** Fills in each default that fits its own field. */
  readonly defaults?: boolean;
  /** How deep the value may be once text in it has been parsed. */
  readonly maxDepth?: number;
}

/** The outcome of reading a value. Where there are issues, the value holds those parts as they came. */
export interface Decoded {
  readonly value: unknown;
  readonly issues: readonly Issue[];
  readonly repairs: readonly Repair[];
}

/** An issue that a walk found. */
export interface Fault extends Issue {
  /** It is an undeclared key that Zod would drop without a word. */
  readonly isStripped: boolean;
}

/** A reading that was tried but not yet taken. */
export interface Trial extends Decoded {
  readonly issues: readonly Fault[];
  /** Constraints that it breaks. They tell union options apart even when they are not enforced. */
  readonly broken: readonly Fault[];
}

/** Enough to tell the sender what is wrong; a million more would only cost time. */
const MAX_ISSUES = 100;

/** Where one reading of a value stands, and what it has found. */
export class Walk {
  readonly options: DecodeOptions;
  readonly path: (string | number)[];
  readonly issues: Fault[] = [];
  readonly broken: Fault[] = [];
  readonly repairs: Repair[] = [];
  readonly #visit: (shape: Shape, value: unknown, walk: Walk) => unknown;
  readonly isTrial: boolean;
  readonly #root: Walk;
  /** Kept on the root, by options, then topic, then value. */
  #memo: Map<unknown, Map<unknown, Map<unknown, unknown>>> | undefined;

  constructor(
    visit: (shape: Shape, value: unknown, walk: Walk) => unknown,
    options: DecodeOptions,
    outer?: Walk,
  ) {
    this.#visit = visit;
    this.options = options;
    this.path = outer?.path ?? [];
    this.isTrial = outer !== undefined;
    this.#root = outer ? outer.#root : this;
  }

  /** Reads a value in this place. */
  read(shape: Shape, value: unknown): unknown {
    return this.issues.length < MAX_ISSUES ? this.#visit(shape, value, this) : value;
  }

  /** Reads a field or an item of the value in this place. */
  readAt(step: string | number, shape: Shape, value: unknown): unknown {
    this.path.push(step);
    const result = this.read(shape, value);
    this.path.pop();
    return result;
  }

  /** Tries a reading without taking it. */
  attempt(reading: (walk: Walk) => unknown, options = this.options): Trial {
    const walk = new Walk(this.#visit, options, this);
    return { value: reading(walk), issues: walk.issues, broken: walk.broken, repairs: walk.repairs };
  }

  /**
   * Works something out about a value once for all the trials that meet it. Without that, nested
   * unions and conditions take exponential time.
   */
  once<Answer>(topic: unknown, value: unknown, work: () => Answer): Answer {
    if (!this.isTrial) return work();
    this.#root.#memo ??= new Map();
    const answers = mapUnder(mapUnder(this.#root.#memo, this.options), topic);
    if (!answers.has(value)) answers.set(value, work());
    return answers.get(value) as Answer;
  }

  /** Takes a reading that was tried. */
  accept(trial: Trial): unknown {
    for (const issue of trial.issues) this.issues.push(issue);
    for (const issue of trial.broken) this.broken.push(issue);
    for (const repair of trial.repairs) this.repairs.push(repair);
    return trial.value;
  }

  /** Records what is wrong here, or under one key of here. The words are made only if they will be kept. */
  refuse(message: () => string, key?: string | number, isStripped = false): void {
    if (this.issues.length < MAX_ISSUES) this.issues.push(this.#issue(message, key, isStripped));
  }

  /** Records a broken constraint. */
  breaks(message: () => string): void {
    if (this.options.rules) this.refuse(message);
    else if (this.broken.length === 0) this.broken.push(this.#issue(message));
  }

  /** Records a repair made here, or under one key of here. */
  repaired(kind: Repair['kind'], key?: string): void {
    this.repairs.push({ path: formatPath(key === undefined ? this.path : [...this.path, key]), kind });
  }

  #issue(message: () => string, key?: string | number, isStripped = false): Fault {
    return new LazyIssue(key === undefined ? [...this.path] : [...this.path, key], message, isStripped);
  }
}

function mapUnder<Value>(maps: Map<unknown, Map<unknown, Value>>, key: unknown): Map<unknown, Value> {
  const map = maps.get(key) ?? new Map<unknown, Value>();
  maps.set(key, map);
  return map;
}

/** Most issues belong to union options that are then passed over, and are never worded. */
class LazyIssue implements Fault {
  readonly path: readonly PropertyKey[];
  readonly isStripped: boolean;
  readonly #words: () => string;

  constructor(path: readonly PropertyKey[], words: () => string, isStripped: boolean) {
    this.path = path;
    this.isStripped = isStripped;
    this.#words = words;
  }

  get message(): string {
    return this.#words();
  }
}
