import { checkFields, type Rules } from '../core/check.js';

type Rule = Rules[string];

/** The longest delay a timer can hold. A longer one would fire at once. */
export const MAX_TIMER_MS: number = 2 ** 31 - 1;

/** Refuses an option that is unknown, wrong or missing. The compiler sees to it that each has a rule. */
export function checkOptions<Options extends object>(
  owner: string,
  options: Options,
  rules: NoInfer<Record<keyof Options, Rule>>,
  required: readonly NoInfer<keyof Options & string>[] = [],
): void {
  checkFields(owner, options ?? {}, rules);
  const missing = required.find((name) => options?.[name] === undefined);
  if (missing) throw new TypeError(`${owner}: "${missing}" is missing.`);
}

/** The rule for a whole number in a range. */
export function whole(min = 1, max = Number.POSITIVE_INFINITY): Rule {
  return [
    (value: number) => Number.isSafeInteger(value) && value >= min && value <= max,
    `a whole number ${Number.isFinite(max) ? `from ${min} to ${max}` : `of ${min} or more`}`,
  ];
}

/** A duration that a timer will wait for. */
export const DELAY: Rule = /* @__PURE__ */ whole(1, MAX_TIMER_MS);
export const FUNCTION: Rule = [(value) => typeof value === 'function', 'a function'];
export const BOOLEAN: Rule = [(value) => typeof value === 'boolean', 'true or false'];
export const TEXT: Rule = [(value) => typeof value === 'string' && value, 'a string that is not empty'];
/** The usual slip is a missing `await`. */
export const STORE: Rule = [
  (store: { swap?: unknown } | null) => typeof store?.swap === 'function',
  'a Store, such as memoryStore(), await redisStore(…) or await sqliteStore(…)',
];

/** Throws unless each given option is a whole number in range. */
export function checkWhole(
  owner: string,
  options: Record<string, unknown>,
  { min = 1, max = Number.MAX_SAFE_INTEGER } = {},
): void {
  for (const [name, value] of Object.entries(options)) {
    if (Number.isInteger(value) && (value as number) >= min && (value as number) <= max) continue;
    const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
    const given = typeof value === 'string' ? JSON.stringify(value) : String(value);
    throw new TypeError(`${owner}: ${name} must be a whole number ${range}, not ${given}.`);
  }
}

/** Throws unless each given option is a function. */
export function checkFunctions(owner: string, options: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(options)) {
    if (typeof value !== 'function') throw new TypeError(`${owner}: ${name} must be a function.`);
  }
}

/** Throws unless this is a store. The usual slip is a missing `await`. */
export function checkStore(owner: string, store: unknown): void {
  if (typeof (store as { swap?: unknown } | null)?.swap === 'function') return;
  throw new TypeError(
    `${owner}: store must be a Store, such as memoryStore(), await redisStore(…) or await sqliteStore(…).`,
  );
}
