/** The longest delay a timer can hold. A longer one would fire at once. */
export const MAX_TIMER_MS: number = 2 ** 31 - 1;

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
