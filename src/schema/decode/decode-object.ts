import { closest, distance } from 'fastest-levenshtein';
import { isRecord, setOwn } from '../json/values.js';
import { aliasesOf, foldKey, portableKey } from '../shape/portable-names.js';
import {
  allowsNull,
  annotation,
  type Field,
  isOpen,
  isPlainRecord,
  type ObjectShape,
  resolve,
} from '../shape/shape.js';
import { LEFT_OUT } from '../write/dialects.js';
import { expected, listed } from '../write/expected.js';
import { fits } from './decode.js';
import { parseText } from './decode-array.js';
import { mismatch } from './decode-scalar.js';
import { looksLikeLiteral } from './read-literal.js';
import type { Walk } from './walk.js';

type Fields = Record<string, unknown>;

/** Names that only say "here are the arguments". */
const NEUTRAL_WRAPPER =
  /^(arg(ument)?s?|kwargs|inputs?|param(eter)?s|properties|payload|body|data|request)$/i;

/** Reads an object with declared fields, a record, or both. */
export function decodeObject(shape: ObjectShape, value: unknown, walk: Walk): unknown {
  const { repair, dialect } = walk.options;
  let sent = value;
  if (repair && looksLikeLiteral(value)) {
    sent = parseText(value, walk);
    if (isRecord(sent)) walk.repaired('text');
  } else if (Array.isArray(value) && dialect?.records === 'pairs' && isPlainRecord(shape)) {
    sent = fromPairs(value);
    if (!sent) {
      walk.refuse(() => 'expected a list of { key, value } with no key twice');
      return value;
    }
  }
  if (!isRecord(sent)) return shape.isTypeImplied && !dialect ? value : mismatch(shape, value, walk);
  return (repair && unwrap(shape, sent, walk)) || decodeFields(shape, sent, walk);
}

function decodeFields(shape: ObjectShape, sent: Fields, walk: Walk): unknown {
  const known = walk.issues.length;
  const result: Fields = {};
  let declared = 0;
  for (const key of Object.keys(sent)) {
    const value = sent[key];
    if (value === undefined) continue;
    let name: string | undefined = key;
    let field = shape.fields.get(key);
    if (!field) {
      name = fieldMeantBy(key, shape, sent, result, walk);
      field = name === undefined ? undefined : shape.fields.get(name);
    }
    if (name === undefined || !field) {
      decodeUndeclared(shape, recordKeyMeantBy(key, shape, sent, result, walk), value, result, walk);
    } else if (field.required || !isLeftOut(field, name, value, walk)) {
      setOwn(result, name, walk.readAt(name, field.shape, value));
      declared++;
    }
  }
  if (declared < shape.fields.size) completeFields(shape, result, walk);
  const isMap = shape.native && walk.options.revive && walk.issues.length === known;
  return isMap ? new Map(Object.entries(result)) : result;
}

function isLeftOut({ shape }: Field, name: string, value: unknown, walk: Walk): boolean {
  const requiresAll = walk.options.dialect?.optionals === 'null';
  if (value === LEFT_OUT) return requiresAll && allowsNull(shape);
  if (value !== null || !(requiresAll || walk.options.repair) || allowsNull(shape)) return false;
  if (!requiresAll) walk.repaired('null', name);
  return true;
}

/** The declared field that an undeclared key stands for: by its portable name, or by a repair. */
function fieldMeantBy(
  key: string,
  shape: ObjectShape,
  sent: Fields,
  taken: Fields,
  walk: Walk,
): string | undefined {
  const portable = walk.options.dialect && onlyFree(aliasesOf(shape).portable.get(key), sent, taken);
  if (portable !== undefined || !walk.options.repair) return portable;
  const name = onlyFree(aliasesOf(shape).folded.get(foldKey(key)), sent, taken);
  // An open object may mean the key as it is, unless the field it resembles cannot be done without.
  if (name === undefined || (isOpen(shape) && !shape.fields.get(name)?.required)) return undefined;
  walk.repaired('key', name);
  return name;
}

/** A key as it is, or as the enum of a record's keys spells it. */
function recordKeyMeantBy(key: string, shape: ObjectShape, sent: Fields, taken: Fields, walk: Walk): string {
  const keys = walk.options.repair ? shape.keys && resolve(shape.keys) : undefined;
  if (keys?.kind !== 'enum' || keys.values.includes(key)) return key;
  const wanted = foldKey(key);
  const alike = keys.values.filter((each) => typeof each === 'string' && foldKey(each) === wanted);
  const name = onlyFree(alike as string[], sent, taken);
  if (name === undefined || shape.fields.has(name)) return key;
  walk.repaired('key', name);
  return name;
}

/** The name, if there is just one and no other key has it already. */
function onlyFree(names: readonly string[] | undefined, sent: Fields, taken: Fields): string | undefined {
  const name = names?.length === 1 ? names[0] : undefined;
  return name === undefined || Object.hasOwn(sent, name) || Object.hasOwn(taken, name) ? undefined : name;
}

function decodeUndeclared(shape: ObjectShape, key: string, value: unknown, result: Fields, walk: Walk): void {
  const { undeclared = 'refuse' } = walk.options;
  const { keys } = shape;
  // Zod would skip this key in a record, and its value would be lost.
  if (isOpen(shape) && (key !== '__proto__' || undeclared !== 'refuse')) {
    const isChecked = keys && walk.options.rules;
    if (isChecked && !fits(keys, key)) walk.refuse(() => `as a key, expected ${expected(keys)}`, key);
    setOwn(result, key, walk.readAt(key, shape.rest, value));
  } else if (undeclared === 'keep' && !shape.rest) {
    setOwn(result, key, value);
  } else if (undeclared === 'drop') {
    walk.repaired('key', key);
  } else {
    walk.refuse(() => unknownField(key, shape, walk), key, shape.stripsUnknownKeys);
  }
}

function unknownField(key: string, shape: ObjectShape, walk: Walk): string {
  const names = [...shape.fields.keys()].map((name) => (walk.options.dialect ? portableKey(name) : name));
  if (names.length === 0)
    return isOpen(shape) ? 'not allowed as a key' : 'unknown field (there are none here)';
  const start = key.slice(0, 64);
  const nearest = closest(start, names);
  const isNear = distance(foldKey(start), foldKey(nearest)) <= Math.max(start.length, nearest.length) / 2;
  return isNear && nearest !== key
    ? `unknown field (did you mean ${nearest}?)`
    : `unknown field (the fields are ${listed(names)})`;
}

function completeFields(shape: ObjectShape, result: Fields, walk: Walk): void {
  for (const [name, field] of shape.fields) {
    if (Object.hasOwn(result, name)) continue;
    const concrete = resolve(field.shape);
    const fallback = walk.options.defaults ? annotation(field.shape, 'default') : undefined;
    if (concrete.kind === 'choice' && concrete.source.current.size === 1) {
      // Naming the only target ties an approval to it, should another have taken its place by then.
      setOwn(result, name, [...concrete.source.current.keys()][0]);
    } else if (field.required || concrete.kind === 'choice') {
      walk.refuse(() => `missing, expected ${expected(field.shape)}`, name);
    } else if (fallback !== undefined && fits(field.shape, fallback)) {
      setOwn(result, name, structuredClone(fallback));
    } else if (walk.options.revive && name in result) {
      // For a field such as `constructor`, Zod would read the inherited value.
      setOwn(result, name, undefined);
    }
  }
}

/** Reads the arguments inside one undeclared wrapper, if that is what this is. */
function unwrap(shape: ObjectShape, sent: Fields, walk: Walk): unknown {
  const keys = Object.keys(sent);
  const wrapper = keys[0];
  if (wrapper === undefined || keys.length > 1 || shape.fields.has(wrapper) || isOpen(shape))
    return undefined;
  const { portable, folded: byFold } = aliasesOf(shape);
  if (portable.has(wrapper) || byFold.has(foldKey(wrapper))) return undefined;
  // Around optional fields only, a name such as `exclude` may change what they mean.
  if (!NEUTRAL_WRAPPER.test(wrapper) && ![...shape.fields.values()].some(({ required }) => required))
    return undefined;
  const wrapped = sent[wrapper];
  const inner = looksLikeLiteral(wrapped) ? parseText(wrapped, walk) : wrapped;
  const trial = isRecord(inner) && walk.attempt((each) => decodeFields(shape, inner, each));
  if (!trial || trial.issues.length > 0) return undefined;
  walk.repaired('wrapper');
  return walk.accept(trial);
}

function fromPairs(pairs: readonly unknown[]): Fields | undefined {
  const record: Fields = {};
  for (const pair of pairs) {
    if (!isRecord(pair) || typeof pair.key !== 'string' || !('value' in pair) || Object.keys(pair).length > 2)
      return undefined;
    if (Object.hasOwn(record, pair.key)) return undefined;
    setOwn(record, pair.key, pair.value);
  }
  return record;
}
