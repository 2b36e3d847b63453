import { isRecord } from '../../core/setup/is-record.js';
import { MAX_INPUT_DEPTH } from '../json/limits.js';
import { fingerprint } from '../json/values.js';
import { type ArrayShape, alternatives, resolve } from '../shape/shape.js';
import { mismatch } from './mismatch.js';
import { looksLikeLiteral, readLiteral } from './read-literal.js';
import type { Walk } from './walk.js';

/** Text that may be several items, or may mean none, is not taken for one. */
const NOT_ONE_ITEM = /[,;|\n\t，、；]|^\s*((null|none|undefined|n\/a)\s*)?$/i;

/** Reads a list or a tuple. */
export function decodeArray(shape: ArrayShape, value: unknown, walk: Walk): unknown {
  if (Array.isArray(value)) return decodeItems(shape, value, walk);
  if (shape.isTypeImplied && !walk.isFromModel) return value;
  // With no keys to go by, an empty map is always written as an object.
  if (shape.native === 'map' && isRecord(value) && Object.keys(value).length === 0)
    return decodeItems(shape, [], walk);
  if (!walk.options.repair) return mismatch(shape, value, walk);
  if (looksLikeLiteral(value)) {
    const parsed = parseText(value, walk);
    if (!Array.isArray(parsed) && !isRecord(parsed)) return mismatch(shape, value, walk);
    walk.repaired('text');
    return decodeArray(shape, parsed, walk);
  }
  // Inside another array, [1, 2] could be [[1], [2]] or [[1, 2]].
  const isInArray = typeof walk.path.at(-1) === 'number';
  if (isInArray || shape.prefix.length > 0 || !mayBeOneItem(shape, value))
    return mismatch(shape, value, walk);
  const trial = walk.attempt((inner) => decodeItems(shape, [value], inner));
  if (trial.issues.length > 0) return mismatch(shape, value, walk);
  walk.repaired('item');
  return walk.accept(trial);
}

/** Parses an array or object that was sent as text, within the depth that is left. */
export function parseText(text: string, walk: Walk): unknown {
  const levels = (walk.options.maxDepth ?? MAX_INPUT_DEPTH) - walk.path.length;
  // Each option of a union must get the same value, also one that tries it as the only item of a list.
  const place = walk.path.filter((step) => step !== 0).join();
  return walk.memoize(readLiteral, `${place} ${text}`, () => readLiteral(text, levels));
}

function mayBeOneItem({ items }: ArrayShape, value: unknown): boolean {
  if (typeof value === 'string') return !NOT_ONE_ITEM.test(value);
  if (!isRecord(value)) return value !== null;
  const parts = Object.values(value);
  if (parts.length !== 1 || !Array.isArray(parts[0])) return parts.length > 0;
  // Where any object would pass as an item, { rows: [1, 2] } may well be the list itself.
  return alternatives(items)
    .map(resolve)
    .every((item) => (item.kind === 'object' ? item.fields.size > 0 : item.kind !== 'any'));
}

function decodeItems(shape: ArrayShape, sent: readonly unknown[], walk: Walk): unknown {
  const { prefix, items, native } = shape;
  const known = walk.issues.length;
  const decoded = sent.map((item, index) => walk.readAt(index, prefix[index] ?? items, item));
  if (!native || walk.issues.length > known) return decoded;
  const keys = native === 'set' ? decoded : decoded.map((pair) => (pair as unknown[])[0]);
  const hasHalfPair = native === 'map' && decoded.some((pair) => (pair as unknown[]).length !== 2);
  if (hasHalfPair) return mismatch(shape, sent, walk);
  if (new Set(keys.map(fingerprint)).size < keys.length) {
    walk.refuse(() => `expected no ${native === 'set' ? 'item' : 'key'} twice`);
    return sent;
  }
  if (!walk.revives()) return decoded;
  return native === 'set' ? new Set(decoded) : new Map(decoded as [unknown, unknown][]);
}
