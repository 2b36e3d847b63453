import { createHash } from 'node:crypto';
import { isRecord } from '../../core/setup/is-record.js';

type Parts = Record<string, unknown>;

/** A smaller part is easier to read inline. */
const MIN_SHARED_CHARS = 200;

/**
 * Writes each large object that recurs only once, and `{ $shared: key }` in its places. A key is a hash of the
 * content, so a change to one contract leaves the others' lines as they were.
 */
export function share(value: unknown): { value: unknown; shared: Parts } {
  const [parts, uses] = [new Map<string, Parts>(), new Map<string, number>()];
  const count = (use: unknown): void => {
    const key = keyIn(use);
    if (key) uses.set(key, (uses.get(key) ?? 0) + 1);
    else if (typeof use === 'object' && use !== null) Object.values(use).forEach(count);
  };
  // A reviver meets the innermost parts first, so each is hashed with its own parts already replaced.
  const packed = JSON.parse(JSON.stringify(value), (_, part: unknown) => {
    const text = isRecord(part) ? JSON.stringify(part) : '';
    if (text.length < MIN_SHARED_CHARS) return part;
    const key = createHash('sha256').update(text).digest('hex').slice(0, 16);
    if (!parts.has(key)) count(part);
    parts.set(key, part as Parts);
    return { $shared: key };
  });
  const inlined = (root: unknown): unknown =>
    replaced(root, (key) => ((uses.get(key) ?? 0) > 1 ? { $shared: key } : inlined(parts.get(key))));
  const keys = [...uses].flatMap(([key, times]) => (times > 1 ? [key] : [])).sort();
  return {
    value: inlined(packed),
    shared: Object.fromEntries(keys.map((key) => [key, inlined(parts.get(key))])),
  };
}

/** Undoes `share`. It throws if a part is missing or contains itself. */
export function unshare(value: unknown, shared: Parts): unknown {
  const [waiting, opened] = [new Map(Object.entries(shared)), new Map<string, unknown>()];
  const open = (key: string): unknown => {
    const part = waiting.get(key);
    if (waiting.delete(key)) opened.set(key, replaced(part, open));
    if (!opened.has(key)) throw new Error(`its shared part ${JSON.stringify(key)} is missing`);
    return opened.get(key);
  };
  return replaced(value, open);
}

function keyIn(part: unknown): string | undefined {
  return isRecord(part) && typeof part.$shared === 'string' ? part.$shared : undefined;
}

function replaced(root: unknown, partOf: (key: string) => unknown): unknown {
  return JSON.parse(JSON.stringify(root), (_, part: unknown) => {
    const key = keyIn(part);
    return key ? partOf(key) : part;
  });
}
