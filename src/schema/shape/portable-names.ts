import type { ObjectShape } from './shape.js';

const MAX_LENGTH = 64;

/** A field name that every provider takes: a letter or `_`, then letters, digits and `_`, 64 at most. */
export function portableKey(key: string): string {
  const plain = key
    .normalize('NFKD')
    .replace(/(?<=[a-z])\p{M}+/giu, '')
    // Letters of other scripts keep their identity as code points, so that they do not all collide as `_`.
    .replace(/\W/gu, (sign) =>
      /[\p{L}\p{M}\p{N}]/u.test(sign) ? `u${sign.codePointAt(0)?.toString(16)}` : '_',
    );
  return shortened(/^[a-z_]/i.test(plain) ? plain : `_${plain}`, key);
}

/** A tool name that every provider takes: as a field name, but starting with a letter. */
export function portableName(name: string): string {
  const key = portableKey(name);
  return key.startsWith('_') ? shortened(`tool${key}`, name) : key;
}

/** A tool name as it is if OpenAI, Anthropic and Google all accept it, hyphens included, and else made portable. */
export function acceptedName(name: string): string {
  return /^[a-z_][\w-]{0,63}$/i.test(name) ? name : portableName(name);
}

function shortened(name: string, original: string): string {
  if (name.length <= MAX_LENGTH) return name;
  const hash = [...original].reduce(
    (sum, sign) => Math.imul(sum ^ (sign.codePointAt(0) ?? 0), 0x01000193),
    0x811c9dc5,
  );
  const suffix = `_${(hash >>> 0).toString(36)}`;
  return name.slice(0, MAX_LENGTH - suffix.length) + suffix;
}

/** A key without its case and separators, so that `team_id` and `teamId` compare equal. */
export function foldKey(key: string): string {
  return key.toLowerCase().replace(/[_\-\s]/g, '');
}

const aliases = new WeakMap<ObjectShape, FieldAliases>();

/** The other names under which an object's fields may arrive. */
export interface FieldAliases {
  /** Fields by their portable key. More than one is a collision. */
  readonly portable: ReadonlyMap<string, string[]>;
  /** Fields by their folded key. More than one has two readings. */
  readonly folded: ReadonlyMap<string, string[]>;
}

/** Indexes an object's fields by their other names, once. */
export function aliasesOf(shape: ObjectShape): FieldAliases {
  let found = aliases.get(shape);
  if (!found) {
    const index = (spell: (key: string) => string): Map<string, string[]> => {
      const fields = new Map<string, string[]>();
      for (const key of shape.fields.keys()) fields.set(spell(key), [...(fields.get(spell(key)) ?? []), key]);
      return fields;
    };
    found = { portable: index(portableKey), folded: index(foldKey) };
    aliases.set(shape, found);
  }
  return found;
}
