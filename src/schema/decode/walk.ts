import { formatPath } from '../../core/contracts/errors.js';
import type { Repair } from '../../core/contracts/keys.js';
import type { Issue } from '../../core/contracts/schema.js';
import type { Shape } from '../shape/shape.js';
import type { Dialect } from '../write/dialects.js';

/** How to read a value against a shape. With none set, it is checked for structure and copied. */
export interface DecodeOptions {
  /** Fixes the common mistakes of models, where only one value can have been meant. */
  readonly repair?: boolean;
  /** The dialect that the sender, a model, was shown. Its reshaping is undone. */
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
  /** Whether `revive` makes a difference to this value. If not, one decoding serves both the history and Zod. */
  readonly needsReviving: boolean;
}

/** An issue that a walk found. */
export interface DecodeIssue extends Issue {
  /** It is an undeclared key that Zod would drop without a word. */
  readonly isStripped: boolean;
}

/** One way to read a value, such as one option of a union, that has been tried but not yet accepted. */
export interface Trial extends Omit<Decoded, 'needsReviving'> {
  readonly issues: readonly DecodeIssue[];
  /** Constraints that it breaks. They tell union options apart even when they are not enforced. */
  readonly brokenRules: readonly DecodeIssue[];
}

/** Enough to tell the sender what is wrong; a million more would only cost time. */
const MAX_ISSUES = 100;

/** The state of one pass over a value: the current path, and the issues and repairs so far. */
export class Walk {
  readonly options: DecodeOptions;
  readonly path: (string | number)[];
  readonly issues: DecodeIssue[] = [];
  readonly brokenRules: DecodeIssue[] = [];
  readonly repairs: Repair[] = [];
  readonly #visit: (shape: Shape, value: unknown, walk: Walk) => unknown;
  /** Whether this is an `attempt`, whose findings may be thrown away. */
  readonly isTrial: boolean;
  readonly #root: Walk;
  #needsReviving = false;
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

  /** Only a model is shown a dialect. */
  get isFromModel(): boolean {
    return this.options.dialect !== undefined;
  }

  get needsReviving(): boolean {
    return this.#root.#needsReviving;
  }

  /** Whether to revive the current value. Asking records that the answer matters. */
  revives(): boolean {
    this.#root.#needsReviving = true;
    return this.options.revive === true;
  }

  /** Reads a value at the current path. */
  read(shape: Shape, value: unknown): unknown {
    return this.issues.length < MAX_ISSUES ? this.#visit(shape, value, this) : value;
  }

  /** Reads a field or an item of the current value. */
  readAt(step: string | number, shape: Shape, value: unknown): unknown {
    this.path.push(step);
    const result = this.read(shape, value);
    this.path.pop();
    return result;
  }

  /** Reads a value without recording what is found, until `accept` is called. */
  attempt(read: (walk: Walk) => unknown, options = this.options): Trial {
    const walk = new Walk(this.#visit, options, this);
    return { value: read(walk), issues: walk.issues, brokenRules: walk.brokenRules, repairs: walk.repairs };
  }

  /**
   * Computes something about a value once for all the trials that meet it. Without that, nested
   * unions and conditions take exponential time.
   */
  memoize<Answer>(topic: unknown, value: unknown, work: () => Answer): Answer {
    if (!this.isTrial) return work();
    this.#root.#memo ??= new Map();
    const answers = mapUnder(mapUnder(this.#root.#memo, this.options), topic);
    if (!answers.has(value)) answers.set(value, work());
    return answers.get(value) as Answer;
  }

  /** Records a trial's issues and repairs, and returns its value. */
  accept(trial: Trial): unknown {
    for (const issue of trial.issues) this.issues.push(issue);
    for (const issue of trial.brokenRules) this.brokenRules.push(issue);
    for (const repair of trial.repairs) this.repairs.push(repair);
    return trial.value;
  }

  /** Records an issue at the current path, or at one key under it. The message is built only if it is read. */
  refuse(message: () => string, key?: string | number, isStripped = false): void {
    if (this.issues.length < MAX_ISSUES) this.issues.push(this.#issue(message, key, isStripped));
  }

  /** Records a broken constraint: as an issue, or only in `brokenRules` if constraints are left to Zod. */
  breaksRule(message: () => string): void {
    if (this.options.rules) this.refuse(message);
    else if (this.brokenRules.length === 0) this.brokenRules.push(this.#issue(message));
  }

  /** Records a repair at the current path, or at one key under it. */
  repaired(kind: Repair['kind'], key?: string): void {
    this.repairs.push({ path: formatPath(key === undefined ? this.path : [...this.path, key]), kind });
  }

  #issue(message: () => string, key?: string | number, isStripped = false): DecodeIssue {
    return new LazyIssue(key === undefined ? [...this.path] : [...this.path, key], message, isStripped);
  }
}

function mapUnder<Value>(maps: Map<unknown, Map<unknown, Value>>, key: unknown): Map<unknown, Value> {
  const map = maps.get(key) ?? new Map<unknown, Value>();
  maps.set(key, map);
  return map;
}

/** Most issues belong to union options that are then passed over, so their messages are never built. */
class LazyIssue implements DecodeIssue {
  readonly path: readonly PropertyKey[];
  readonly isStripped: boolean;
  readonly #message: () => string;

  constructor(path: readonly PropertyKey[], message: () => string, isStripped: boolean) {
    this.path = path;
    this.isStripped = isStripped;
    this.#message = message;
  }

  get message(): string {
    return this.#message();
  }
}
