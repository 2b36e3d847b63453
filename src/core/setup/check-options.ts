/** What a field must be: a test, and the words that follow "must be" in the error. `true` allows any value. */
export type Rule = readonly [test: (value: never) => unknown, expected: string] | true;

/** The rule for each field that an object may have. */
export type Rules = Readonly<Record<string, Rule>>;

/**
 * Refuses a field that is unknown or of the wrong type, at set-up. Without it, a misspelt `approval`
 * or `use` in untyped code would leave a command unguarded.
 */
export function checkFields(owner: string, given: object, rules: Rules): void {
  if (typeof given !== 'object') throw new TypeError(`${owner}: options must be an object.`);
  for (const [field, value] of Object.entries(given)) {
    const rule = Object.hasOwn(rules, field) ? rules[field] : undefined;
    if (value === undefined || rule === true || rule?.[0](value as never)) continue;
    const problem = rule
      ? `must be ${rule[1]}`
      : `is not one of its fields: ${Object.keys(rules).join(', ')}`;
    throw new TypeError(`${owner}: "${field}" ${problem}.`);
  }
}

/** Refuses anything but a function, at set-up. */
export function checkFunction(what: string, given: unknown): void {
  if (typeof given !== 'function') throw new TypeError(`${what} must be a function.`);
}

/** Refuses a caller whose id is missing or blank, since caches and limits would take all such callers for one. */
export function checkCaller(owner: string, caller: unknown): void {
  if (caller === undefined || caller === null) return;
  const { id } = caller as { id?: unknown };
  if (typeof id === 'string' && id.trim()) return;
  let hint = '';
  if (typeof id === 'string') hint = ' Its id is empty: for an anonymous call, leave the caller out.';
  if (caller instanceof Promise) hint = ' It is a promise: await it.';
  throw new TypeError(`${owner}: "caller" must be an object with a string id.${hint}`);
}

/** The error for a middleware's factory that was registered in place of the middleware. */
export function uncalledFactoryError(name: string): TypeError {
  return new TypeError(`${name} makes a middleware and is not one. Call it: use(${name}(…)).`);
}
