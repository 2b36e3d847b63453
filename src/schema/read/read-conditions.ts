import { isRecord } from '../../core/setup/is-record.js';
import type { SchemaObject } from '../json/json-schema.js';
import { compilePattern } from '../shape/rules.js';
import type { Condition, Shape } from '../shape/shape.js';

/** Reads a schema that is part of the one being read. */
export type Read = (node: unknown) => Shape;

const MAX_QUOTED = 300;

/** Reads the keywords that no provider takes, so that they can be described and still enforced. */
export function readConditions(node: SchemaObject, read: Read): Condition[] {
  const conditions: Condition[] = [];
  const add = (text: string, holds: Condition['holds']): void => void conditions.push({ text, holds });

  if (node.not !== undefined) {
    const banned = read(node.not);
    add(`not ${quote(node.not)}`, (value, fits) => !fits(banned, value));
  }

  if (node.if !== undefined) {
    const [test, then, otherwise] = [read(node.if), read(node.then), read(node.else)];
    const text = `if ${quote(node.if)} then ${quote(node.then ?? {})}${node.else ? ` else ${quote(node.else)}` : ''}`;
    add(text, (value, fits) => fits(fits(test, value) ? then : otherwise, value));
  }

  if (node.contains !== undefined) {
    const wanted = read(node.contains);
    const { minContains: least = 1, maxContains: most = Infinity } = node as Record<string, number>;
    add(
      `${least} ${most === Infinity ? 'or more' : `to ${most}`} items like ${quote(node.contains)}`,
      (value, fits) => {
        const found = Array.isArray(value) ? value.filter((item) => fits(wanted, item)).length : least;
        return found >= least && found <= most;
      },
    );
  }

  for (const [key, needs] of [node.dependencies, node.dependentRequired, node.dependentSchemas].flatMap(
    entriesOf,
  )) {
    const needed = read(Array.isArray(needs) ? { required: needs } : needs);
    add(
      `${key} also needs ${quote(needs)}`,
      (value, fits) =>
        !isRecord(value) || !Object.hasOwn(value, key) || value[key] === undefined || fits(needed, value),
    );
  }

  const patterns = entriesOf(node.patternProperties).map(([pattern, schema]) => ({
    key: compilePattern(pattern),
    shape: read(schema),
  }));
  if (patterns.length > 0) {
    const others = read(node.additionalProperties);
    const declared = isRecord(node.properties) ? node.properties : {};
    add(`values by key pattern: ${quote(node.patternProperties)}`, (value, fits) =>
      entriesOf(value).every(([key, item]) => {
        const matching = patterns.filter((pattern) => pattern.key.test(key));
        if (matching.length === 0) return Object.hasOwn(declared, key) || fits(others, item);
        return matching.every(({ shape }) => fits(shape, item));
      }),
    );
  }
  return conditions;
}

/** The fields that an object's conditions name, also those written under `allOf`. */
export function conditionalKeys(node: SchemaObject): string[] {
  return [node, node.allOf]
    .flat()
    .filter(isRecord)
    .flatMap((part) => [
      part.then,
      part.else,
      ...[part.dependencies, part.dependentSchemas].flatMap(entriesOf).map(([, needs]) => needs),
    ])
    .filter(isRecord)
    .flatMap(({ properties }) => entriesOf(properties).map(([key]) => key));
}

/** A keyword's value as a list, whether it is one, a single value or missing. */
export function listOf(value: unknown): unknown[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}

/** The entries of a keyword's value, if that is an object. */
export function entriesOf(value: unknown): [string, unknown][] {
  return isRecord(value) ? Object.entries(value) : [];
}

/** A schema as JSON, cut to fit in a description. */
export function quote(schema: unknown): string {
  const text = JSON.stringify(schema);
  return text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text;
}
