/** The limits of an `LruMap`. */
export interface LruLimits<Value> {
  /** The most that the sizes of all entries may add up to. */
  readonly maxSize: number;
  /** Default: no limit. */
  readonly maxEntries?: number | undefined;
  /** Called with each entry that is dropped to make room. */
  readonly onEvict?: ((key: string, value: Value) => void) | undefined;
}

interface Entry<Value> {
  readonly key: string;
  readonly value: Value;
  readonly size: number;
  older?: Entry<Value> | undefined;
  newer?: Entry<Value> | undefined;
}

/**
 * A map that drops its least recently used entries to stay within its limits. It keeps their order in a
 * linked list, because a `Map` is slow to find its first key after many deletions.
 */
export class LruMap<Value> {
  readonly #limits: LruLimits<Value>;
  readonly #entries = new Map<string, Entry<Value>>();
  #oldest: Entry<Value> | undefined;
  #newest: Entry<Value> | undefined;
  #size = 0;

  constructor(limits: LruLimits<Value>) {
    this.#limits = limits;
  }

  /** Reads an entry, which counts as using it. */
  get(key: string): Value | undefined {
    const entry = this.#entries.get(key);
    if (entry && entry !== this.#newest) {
      this.#unlink(entry);
      this.#append(entry);
    }
    return entry?.value;
  }

  /** Adds or replaces an entry. One that is larger than `maxSize` is kept, and pushes out all others. */
  set(key: string, value: Value, size: number): void {
    const { maxSize, maxEntries = Infinity, onEvict } = this.#limits;
    const entry: Entry<Value> = { key, value, size, older: undefined, newer: undefined };
    this.delete(key);
    this.#entries.set(key, entry);
    this.#size += size;
    this.#append(entry);

    while (this.#entries.size > 1 && (this.#size > maxSize || this.#entries.size > maxEntries)) {
      const oldest = this.#oldest as Entry<Value>;
      this.delete(oldest.key);
      onEvict?.(oldest.key, oldest.value);
    }
  }

  delete(key: string): void {
    const entry = this.#entries.get(key);
    if (!entry) return;
    this.#entries.delete(key);
    this.#size -= entry.size;
    this.#unlink(entry);
  }

  /** The values, most recently used first. This does not count as using them. */
  *values(): Generator<Value> {
    for (let entry = this.#newest; entry; entry = entry.older) yield entry.value;
  }

  #append(entry: Entry<Value>): void {
    entry.older = this.#newest;
    entry.newer = undefined;
    if (this.#newest) this.#newest.newer = entry;
    else this.#oldest = entry;
    this.#newest = entry;
  }

  #unlink({ older, newer }: Entry<Value>): void {
    if (older) older.newer = newer;
    else this.#oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
  }
}
