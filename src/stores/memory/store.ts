import { checkOptions, FUNCTION, whole } from '../../core/setup/option-rules.js';
import { LruMap } from '../lru-map.js';
import type { Store } from '../store.js';

/** Options of `memoryStore`. Past either limit, the entries used least recently are dropped. */
export interface MemoryStoreOptions {
  /** Default: 10,000. */
  readonly maxEntries?: number | undefined;
  /** The length of all keys and values together. Default: 32 million. */
  readonly maxChars?: number | undefined;
  /** Called with the key of each entry that is dropped before it has expired. */
  readonly onEvict?: ((key: string) => void) | undefined;
}

interface Entry {
  value: string;
  readonly expiresAt: number;
}

/** A bounded store in this process's memory. */
export function memoryStore(options: MemoryStoreOptions = {}): Store {
  checkOptions('memoryStore', options, { maxEntries: whole(), maxChars: whole(), onEvict: FUNCTION });
  const { maxEntries = 10_000, maxChars = 32_000_000, onEvict } = options;
  const entries = new LruMap<Entry>({
    maxEntries,
    maxSize: maxChars,
    onEvict(key, { expiresAt }) {
      if (expiresAt > Date.now()) onEvict?.(key);
    },
  });

  const read = (key: string): Entry | undefined => {
    const entry = entries.get(key);
    if (!entry || entry.expiresAt > Date.now()) return entry;
    entries.delete(key);
    return undefined;
  };
  const write = (key: string, value: string, ttlMs = Number.POSITIVE_INFINITY): Entry => {
    const size = key.length + value.length;
    if (size > maxChars) {
      throw new RangeError(`An entry of ${size} characters is past this store's maxChars, ${maxChars}.`);
    }
    const entry = { value, expiresAt: Date.now() + ttlMs };
    entries.set(key, entry, size);
    return entry;
  };

  return {
    get: async (key) => read(key)?.value,
    set: async (key, value, ttlMs) => void write(key, value, ttlMs),
    add: async (key, value, ttlMs) => !read(key) && !!write(key, value, ttlMs),
    async swap(key, expected, value, ttlMs) {
      if (read(key)?.value !== expected) return false;
      if (value === undefined) entries.delete(key);
      else write(key, value, ttlMs);
      return true;
    },
    delete: async (key) => void entries.delete(key),
    async increment(key, ttlMs) {
      const entry = read(key) ?? write(key, '0', ttlMs);
      const count = Number(entry.value) + 1;
      entry.value = String(count);
      return { count, remainingMs: Math.max(1, entry.expiresAt - Date.now()) };
    },
  };
}
