/** The state of a counter after `increment`. */
export interface Counter {
  readonly count: number;
  /** How long until it expires and starts again. */
  readonly remainingMs: number;
}

/**
 * A key-value store for strings. Each method is atomic among all processes that share it, and rejects quickly
 * when the store is down. A `ttlMs` is a positive whole number; without one, an entry does not expire.
 */
export interface Store {
  get(key: string): Promise<string | undefined>;
  set(key: string, value: string, ttlMs?: number): Promise<void>;
  /** Sets a key only if it is absent. True if it was. */
  add(key: string, value: string, ttlMs?: number): Promise<boolean>;
  /** Compare and swap: sets a key only if it holds `expected`. `undefined` deletes it. True if it held that. */
  swap(key: string, expected: string, value: string | undefined, ttlMs?: number): Promise<boolean>;
  delete(key: string): Promise<void>;
  /** Adds one to a counter, which expires `ttlMs` after its first increment. */
  increment(key: string, ttlMs: number): Promise<Counter>;
}

/** A store that holds a connection, which keeps the process alive until it is closed. */
export interface ClosableStore extends Store {
  close(): Promise<void>;
}
