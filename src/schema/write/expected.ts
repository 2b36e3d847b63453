import { type Rules, ruleInWords } from '../shape/rules.js';
import { alternatives, type ConcreteShape, resolve, type Shape } from '../shape/shape.js';
import { rulesOf } from './write-notes.js';

const MAX_LISTED = 30;

const NOUNS: Record<string, string> = {
  any: 'any value',
  never: 'no value',
  null: 'null',
  boolean: 'true or false',
  integer: 'an integer',
  number: 'a number',
  string: 'a string',
  date: 'a date and time with its zone, such as "2027-03-01T09:00:00Z"',
  bigint: 'a whole number written as a string, such as "123"',
  bytes: 'a base64 string',
};

const DATED = new Map<string | undefined, string | undefined>([
  ['date', 'a date such as "2027-03-01"'],
  ['date-time', NOUNS.date],
  ['date-time-local', 'a date and time, such as "2027-03-01T09:00:00"'],
]);

/** What a shape wants, as a phrase for an error message: "an integer (at least 1)". */
export function expected(shape: Shape, depth = 0): string {
  const concrete = resolve(shape);
  const dated = concrete.kind === 'string' && DATED.get(concrete.rules?.format);
  if (dated) return dated;
  const rules = 'native' in concrete && concrete.kind === 'string' ? {} : rulesOf(concrete);
  const phrases = Object.entries(rules).map(([keyword, limit]) => ruleInWords(keyword as keyof Rules, limit));
  return phrases.length > 0 ? `${noun(concrete, depth)} (${phrases.join(', ')})` : noun(concrete, depth);
}

function noun(shape: ConcreteShape, depth: number): string {
  const inner = (part: Shape): string => expected(part, depth + 1);
  switch (shape.kind) {
    case 'enum':
      return oneOf(shape.values);
    case 'choice':
      return oneOfTargets(shape.source.current);
    case 'union':
      return depth > 2
        ? 'a value'
        : listed([...new Set(alternatives(shape).map(inner))], ' or ') || 'no value';
    case 'object':
      return shape.fields.size > 0 ? `an object with ${listed([...shape.fields.keys()])}` : 'an object';
    case 'array':
      if (depth > 1) return 'an array';
      return shape.prefix.length > 0
        ? `an array [${shape.prefix.map(inner).join(', ')}]`
        : `an array, each item ${inner(shape.items)}`;
    default:
      return NOUNS[shape.native ?? shape.kind] as string;
  }
}

/** The allowed values, as a phrase. */
export function oneOf(values: readonly unknown[]): string {
  return `${values.length > 1 ? 'one of ' : ''}${listed(values.map((value) => JSON.stringify(value)))}`;
}

/** The live targets, as a phrase. */
export function oneOfTargets(targets: ReadonlyMap<string, string>): string {
  const each = [...targets].map(([id, description]) => `${JSON.stringify(id)} (${description})`);
  return each.length > 0 ? `one of ${each.join(', ')}` : 'a target, but there is none at the moment';
}

/** A list that stays short. */
export function listed(phrases: readonly string[], separator = ', '): string {
  const shown = phrases.slice(0, MAX_LISTED).join(separator);
  return phrases.length > MAX_LISTED ? `${shown} and ${phrases.length - MAX_LISTED} more` : shown;
}
