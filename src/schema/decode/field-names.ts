import { aliasesOf, foldKey, portableKey } from '../shape/portable-names.js';
import { isOpen, type ObjectShape, resolve } from '../shape/shape.js';
import { listed } from '../write/expected.js';
import { closest, editDistance } from './edit-distance.js';
import type { Walk } from './walk.js';

/** Whether no other key of the object has this name already. */
type IsFree = (name: string) => boolean;

/** The declared field that an undeclared key stands for: by its portable name, or by a repair. */
export function fieldMeantBy(
  key: string,
  shape: ObjectShape,
  isFree: IsFree,
  walk: Walk,
): string | undefined {
  const portable = walk.options.dialect && onlyMatch(aliasesOf(shape).portable.get(key), isFree);
  if (portable !== undefined || !walk.options.repair) return portable;
  const name = onlyMatch(aliasesOf(shape).folded.get(foldKey(key)), isFree);
  // An open object may mean the key as it is, unless the field that it resembles is required.
  if (name === undefined || (isOpen(shape) && !shape.fields.get(name)?.required)) return undefined;
  walk.repaired('key', name);
  return name;
}

/** A record's key as it is, or as the enum of its keys spells it. */
export function recordKeyMeantBy(key: string, shape: ObjectShape, isFree: IsFree, walk: Walk): string {
  const keys = walk.options.repair ? shape.keys && resolve(shape.keys) : undefined;
  if (keys?.kind !== 'enum' || keys.values.includes(key)) return key;
  const wanted = foldKey(key);
  const alike = keys.values.filter((each) => typeof each === 'string' && foldKey(each) === wanted);
  const name = onlyMatch(alike as string[], isFree);
  if (name === undefined || shape.fields.has(name)) return key;
  walk.repaired('key', name);
  return name;
}

/** The message for an undeclared key. It suggests the nearest field, or lists them. */
export function unknownField(key: string, shape: ObjectShape, walk: Walk): string {
  const names = [...shape.fields.keys()].map((name) => (walk.options.dialect ? portableKey(name) : name));
  if (names.length === 0)
    return isOpen(shape) ? 'not allowed as a key' : 'unknown field (there are none here)';
  const start = key.slice(0, 64);
  const nearest = closest(start, names);
  const isNear = editDistance(foldKey(start), foldKey(nearest)) <= Math.max(start.length, nearest.length) / 2;
  return isNear && nearest !== key
    ? `unknown field (did you mean ${nearest}?)`
    : `unknown field (the fields are ${listed(names)})`;
}

function onlyMatch(names: readonly string[] | undefined, isFree: IsFree): string | undefined {
  return names?.length === 1 ? names.find(isFree) : undefined;
}
