import { isRecord } from '../../core/setup/is-record.js';
import { isTooLarge } from '../json/parse-json-text.js';
import { setOwn } from '../json/values.js';
import { aliasesOf, foldKey } from '../shape/portable-names.js';
import { annotation, isOpen, isPlainRecord, type ObjectShape, resolve } from '../shape/shape.js';
import { expected } from '../write/expected.js';
import { fits } from './decode.js';
import { parseText } from './decode-array.js';
import { fieldMeantBy, recordKeyMeantBy, unknownField } from './field-names.js';
import { mismatch } from './mismatch.js';
import { readPlaceholder } from './placeholders.js';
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
  if (!isRecord(sent)) return shape.isTypeImplied && !walk.isFromModel ? value : mismatch(shape, value, walk);
  return (repair && unwrap(shape, sent, walk)) || decodeFields(shape, sent, walk);
}

function decodeFields(shape: ObjectShape, sent: Fields, walk: Walk): unknown {
  const known = walk.issues.length;
  const result: Fields = {};
  const isFree = (name: string): boolean => !Object.hasOwn(sent, name) && !Object.hasOwn(result, name);
  let declared = 0;
  for (const key of Object.keys(sent)) {
    if (sent[key] === undefined) continue;
    const name = shape.fields.has(key) ? key : fieldMeantBy(key, shape, isFree, walk);
    const field = name === undefined ? undefined : shape.fields.get(name);
    if (name === undefined || !field) {
      decodeUndeclared(shape, recordKeyMeantBy(key, shape, isFree, walk), sent[key], result, walk);
      continue;
    }
    const value = readPlaceholder(field, name, sent[key], walk);
    if (value === undefined) continue;
    setOwn(result, name, walk.readAt(name, field.shape, value));
    declared++;
  }
  if (declared < shape.fields.size) completeFields(shape, result, walk);
  const isMap = shape.native && walk.issues.length === known && walk.revives();
  return isMap ? new Map(Object.entries(result)) : result;
}

function decodeUndeclared(shape: ObjectShape, key: string, value: unknown, result: Fields, walk: Walk): void {
  const { undeclared = 'refuse' } = walk.options;
  const { keys } = shape;
  // Zod would skip this key in a record, and its value would be lost.
  if (isOpen(shape) && (key !== '__proto__' || undeclared !== 'refuse')) {
    const isChecked = keys && walk.options.rules;
    if (isChecked && !fits(keys, key)) walk.refuse(() => `as a key, expected ${expected(keys)}`, key);
    setOwn(
      result,
      shape.hasNumberKeys ? numberKey(key, result, walk) : key,
      walk.readAt(key, shape.rest, value),
    );
  } else if (undeclared === 'keep' && !shape.rest) {
    setOwn(result, key, value);
  } else if (undeclared === 'drop') {
    walk.repaired('key', key);
  } else {
    walk.refuse(() => unknownField(key, shape, walk), key, shape.stripsUnknownKeys);
  }
}

/** A key as Zod will spell it. It is refused if that would lose a digit, or another key's value. */
function numberKey(key: string, result: Fields, walk: Walk): string {
  if (!/^-?\d+(\.\d+)?$/.test(key)) return key;
  const spelt = String(Number(key));
  if (!isTooLarge(key) && !Object.hasOwn(result, spelt)) return spelt;
  walk.refuse(() => 'as a key, expected a number below 2^53 that no other key has', key);
  return key;
}

/** Fills in or refuses the fields that were not sent. */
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
    } else if (name in result && walk.revives()) {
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
