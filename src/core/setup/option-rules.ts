import { checkFields, type Rule, uncalledFactoryError } from './check-options.js';

/** The longest delay a timer can hold. A longer one would fire at once. */
export const MAX_TIMER_MS: number = 2 ** 31 - 1;

/** Refuses an option that is unknown, wrong or missing. Its type demands a rule for every option. */
export function checkOptions<Options extends object>(
  owner: string,
  options: Options,
  rules: NoInfer<Record<keyof Options, Rule>>,
  required: readonly NoInfer<keyof Options & string>[] = [],
): void {
  // Given `use(logging)` for `use(logging())`, the pipeline calls the factory with a context as its options.
  if (Object.hasOwn(options ?? {}, 'call') && 'contract' in options) throw uncalledFactoryError(owner);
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
/** The rule for a callback. */
export const FUNCTION: Rule = [(value) => typeof value === 'function', 'a function'];
/** The rule for a flag. */
export const BOOLEAN: Rule = [(value) => typeof value === 'boolean', 'true or false'];
/** The rule for a name or an id. */
export const TEXT: Rule = [(value) => typeof value === 'string' && value, 'a string that is not empty'];
/** The rule for a list of names, tags or keys. */
export const STRINGS: Rule = [isStringArray, 'an array of strings'];

/** The rule for a `signal` option. Passing the controller is the usual mistake. */
export const SIGNAL: Rule = [
  isSignal,
  'an AbortSignal, such as controller.signal or AbortSignal.timeout(ms)',
];

/** The rule for a `use` option. */
export const MIDDLEWARE_LIST: Rule = [Array.isArray, 'an array of middleware'];

/** The rule for a `store` option. The message shows `await`, because leaving it out is the usual mistake. */
export const STORE: Rule = [
  (store: { swap?: unknown } | null) => typeof store?.swap === 'function',
  'a Store, such as memoryStore(), await redisStore(…) or await sqliteStore(…)',
];

/** Whether a value can be a `signal` option. As in `fetch`, null means none. */
export function isSignal(value: AbortSignal | null | undefined): boolean {
  return value == null || typeof value.addEventListener === 'function';
}

/** Whether a value is an array that holds only strings. */
export function isStringArray(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}
