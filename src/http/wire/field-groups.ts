import { invalid, type MediatorError } from '../../core/contracts/errors.js';
import type { HttpLocation } from '../../core/contracts/http-options.js';
import { type Binding, type BoundField, bindField, bindFields } from './binding.js';
import { childShape, isAlways } from './inspect-shape.js';
import { groupByKey, ownsName } from './read-parameter.js';
import type { Pair } from './write-parameter.js';

/** An input as JSON, by key. */
export type InputValues = Record<string, unknown>;

/** A bound field with the value that it has in one call. */
export type FieldValue = readonly [BoundField, unknown];

/** The fields that share one part of a request, such as its query. */
export interface FieldGroup {
  readonly fields: readonly BoundField[];
  /** Binds a key that the schema does not declare. */
  undeclared(key: string): BoundField;
}

/** The fields that are sent in one location. */
export function groupAt({ fields, shape }: Binding, location: HttpLocation): FieldGroup {
  return {
    fields: fields.filter((field) => field.in === location),
    undeclared: (key) => bindField(key, childShape(shape, key), { in: location }),
  };
}

/** The fields of a form body that is given as one object in the input. */
export function groupWithin({ shape }: BoundField): FieldGroup {
  return {
    fields: bindFields(shape, () => ({ in: 'body' })),
    undeclared: (key) => bindField(key, childShape(shape, key), { in: 'body' }),
  };
}

/** Sorts the pairs of a query, a form or a cookie header by field. Every declared field is listed, even with no pairs. */
export function pairsByField(
  { fields, undeclared }: FieldGroup,
  pairs: Iterable<Pair>,
): Map<BoundField, Pair[]> {
  const owned = new Map<BoundField, Pair[]>(fields.map((field) => [field, []]));
  // Axios, jQuery and PHP write a list as `tags[]=a&tags[]=b`.
  const lists = new Map(
    fields.filter(({ shape }) => isAlways('array', shape)).map(({ name }) => [`${name}[]`, name]),
  );
  for (const { name } of fields) lists.delete(name);
  const named = [...pairs].map(([name, text]): Pair => [lists.get(name) ?? name, text]);
  for (const [name, group] of groupByKey(named.map((pair) => [pair[0], pair]))) {
    const owner =
      fields.find((field) => field.name === name) ?? fields.find((field) => ownsName(field, name));
    const known = owner && owned.get(owner);
    if (known) for (const pair of group) known.push(pair);
    else owned.set(undeclared(name), group);
  }
  return owned;
}

/** The validation error for one field or, with no key, for the whole input. */
export function invalidField(
  { contract, isWrapped }: Binding,
  key: string | undefined,
  message: string,
): MediatorError {
  return invalid('input', contract.name, [{ path: key === undefined || isWrapped ? [] : [key], message }]);
}

/** The values that are sent in one location, with the keys that an open schema has let through. */
export function valuesAt(binding: Binding, location: BoundField['in'], values: InputValues): FieldValue[] {
  const group = groupAt(binding, location);
  const own = Object.entries(values).filter(
    ([key]) => (binding.fields.find((field) => field.key === key)?.in ?? binding.undeclaredIn) === location,
  );
  return valuesIn(group, Object.fromEntries(own));
}

/** Each of a group's fields with its value, the declared ones first. */
export function valuesIn({ fields, undeclared }: FieldGroup, values: InputValues): FieldValue[] {
  const otherKeys = Object.keys(values).filter((key) => !fields.some((field) => field.key === key));
  return [...fields, ...otherKeys.map(undeclared)].map((field) => [
    field,
    Object.hasOwn(values, field.key) ? values[field.key] : undefined,
  ]);
}
