import { randomId } from '../../core/text/random-id.js';

const identities = new WeakMap<WeakKey, string>();

/**
 * Serializes a value so that two values give the same text only if they are equal. The order of keys, and of a
 * map's or set's members, makes no difference. Nor does a key that holds `undefined`, which JSON would drop.
 * A function or a class instance may have hidden state, so it equals only itself.
 */
export function canonical(value: unknown, ancestors: readonly unknown[] = []): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return identityOf(value);
  if (typeof value === 'symbol') {
    const name = Symbol.keyFor(value);
    return name === undefined ? identityOf(value) : `Symbol(${canonical(name)})`;
  }
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  if (ancestors.includes(value)) return `^${ancestors.indexOf(value)}`;
  const path = [...ancestors, value];
  return canonicalObject(value, (child) => canonical(child, path));
}

function canonicalObject(value: object, write: (child: unknown) => string): string {
  const pair = ([key, child]: readonly unknown[]): string => `${write(key)}:${write(child)}`;
  // By prototype, since a subclass may keep state of its own.
  switch (Object.getPrototypeOf(value)) {
    case null:
    case Object.prototype:
      return `{${Reflect.ownKeys(value)
        .map((key) => [key, Reflect.get(value, key)])
        .filter(([, child]) => child !== undefined)
        .map(pair)
        .sort()}}`;
    case Array.prototype:
      return `[${Array.from(value as unknown[], write)}]`;
    case Map.prototype:
      return `Map(${Array.from(value as Map<unknown, unknown>, pair).sort()})`;
    case Set.prototype:
      return `Set(${Array.from(value as Set<unknown>, write).sort()})`;
    case Date.prototype:
      return `Date(${(value as Date).getTime()})`;
    case URL.prototype:
    case RegExp.prototype:
      return `${value.constructor.name}(${write(String(value))})`;
    case ArrayBuffer.prototype:
      return `ArrayBuffer(${new Uint8Array(value as ArrayBuffer).join()})`;
    default:
      if (!ArrayBuffer.isView(value)) return identityOf(value);
      return `${Reflect.get(value, Symbol.toStringTag)}(${new Uint8Array(value.buffer, value.byteOffset, value.byteLength).join()})`;
  }
}

/** Random rather than counted, so that two processes sharing a store never agree by chance. */
function identityOf(value: WeakKey): string {
  const identity = identities.get(value) ?? `#${randomId()}`;
  identities.set(value, identity);
  return identity;
}
