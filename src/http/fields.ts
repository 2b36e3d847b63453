import { invalid, type MediatorError } from '../core/contracts/errors.js';
import type { HttpLocation } from '../core/contracts/http-options.js';
import { type Binding, type Slot, slotsOf, toSlot } from './binding.js';
import { claims, grouped } from './read-parameter.js';
import { isAlways, partOf } from './shapes.js';
import type { Pair } from './write-parameter.js';

/** An input as JSON, by key. */
export type Fields = Record<string, unknown>;

/** A slot with its value. */
export type Entry = readonly [Slot, unknown];

/** The fields that make up one part of a request. */
export interface Part {
  readonly slots: readonly Slot[];
  /** The slot for a key that the schema does not declare. */
  other(key: string): Slot;
}

/** The fields that travel in one location. */
export function partAt({ slots, shape }: Binding, location: HttpLocation): Part {
  return {
    slots: slots.filter((slot) => slot.in === location),
    other: (key) => toSlot(key, partOf(shape, key), { in: location }),
  };
}

/** The fields of a form that is one value of the input. */
export function partWithin({ shape }: Slot): Part {
  return {
    slots: slotsOf(shape, () => ({ in: 'body' })),
    other: (key) => toSlot(key, partOf(shape, key), { in: 'body' }),
  };
}

/** Hands each pair to the slot that it belongs to. Every declared slot is listed, even with no pairs. */
export function distribute({ slots, other }: Part, pairs: Iterable<Pair>): Map<Slot, Pair[]> {
  const owned = new Map<Slot, Pair[]>(slots.map((slot) => [slot, []]));
  // Axios, jQuery and PHP write a list as `tags[]=a&tags[]=b`.
  const lists = new Map(
    slots.filter(({ shape }) => isAlways('array', shape)).map(({ name }) => [`${name}[]`, name]),
  );
  for (const { name } of slots) lists.delete(name);
  const named = [...pairs].map(([name, text]): Pair => [lists.get(name) ?? name, text]);
  for (const [name, group] of grouped(named.map((pair) => [pair[0], pair]))) {
    const owner = slots.find((slot) => slot.name === name) ?? slots.find((slot) => claims(slot, name));
    const known = owner && owned.get(owner);
    if (known) for (const pair of group) known.push(pair);
    else owned.set(other(name), group);
  }
  return owned;
}

/** The refusal of one field, or of the input as a whole. */
export function badField(
  { contract, isWrapped }: Binding,
  key: string | undefined,
  message: string,
): MediatorError {
  return invalid('input', contract.name, [{ path: key === undefined || isWrapped ? [] : [key], message }]);
}

/** The values that travel in one location, with the keys that an open schema has let through. */
export function entriesAt(binding: Binding, location: Slot['in'], fields: Fields): Entry[] {
  const part = partAt(binding, location);
  const own = Object.entries(fields).filter(
    ([key]) => (binding.slots.find((slot) => slot.key === key)?.in ?? binding.others) === location,
  );
  return entriesOf(part, Object.fromEntries(own));
}

/** Each of a part's slots with its value, the declared ones first. */
export function entriesOf({ slots, other }: Part, fields: Fields): Entry[] {
  const undeclared = Object.keys(fields).filter((key) => !slots.some((slot) => slot.key === key));
  return [...slots, ...undeclared.map(other)].map((slot) => [
    slot,
    Object.hasOwn(fields, slot.key) ? fields[slot.key] : undefined,
  ]);
}
