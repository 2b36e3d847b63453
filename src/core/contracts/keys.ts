const KEYS = Symbol.for('tool-mediator.keys');

/** Names one typed value on a context. */
export interface Key<Value> {
  readonly name: string;
  /** Whether nested calls see the value too. */
  readonly inherit: boolean;
  /** Pairs the key with a value, for a call's `values` option. */
  of(value: Value): KeyValue;
}

/** A key with its value, as `key.of(value)` makes it. */
export type KeyValue = readonly [key: Key<unknown>, value: unknown];

/** Makes a key for `ctx.get` and `ctx.set`. Nested calls see its value unless `inherit` is false. */
export function defineKey<Value>(name: string, { inherit = true }: { inherit?: boolean } = {}): Key<Value> {
  const key: Key<Value> = { name, inherit, of: (value) => [key, value] };
  return key;
}

/**
 * A key of this package's own, not inherited by default. Every copy of the package gets the same one, since a
 * bundler may load the mediator from one copy and an adapter or a middleware from another.
 */
export function builtInKey<Value>(name: string, { inherit = false }: { inherit?: boolean } = {}): Key<Value> {
  const shared = globalThis as { [KEYS]?: Record<string, Key<unknown>> };
  shared[KEYS] ??= {};
  shared[KEYS][name] ??= defineKey(name, { inherit });
  return shared[KEYS][name] as Key<Value>;
}

/** One change made to a model's arguments before they were parsed. */
export interface Repair {
  /** Where, written as in `items[0].quantity`. Empty for the arguments as a whole. */
  readonly path: string;
  readonly kind:
    | 'number'
    | 'boolean'
    | 'string'
    | 'enum'
    | 'text'
    | 'item'
    | 'null'
    | 'key'
    | 'wrapper'
    | 'date'
    | 'name'
    | 'syntax';
}

/** The repairs made to this call's arguments, if any. Set when the input is parsed. */
export const repairsKey: Key<readonly Repair[]> = /* @__PURE__ */ builtInKey('repairs');

/** A sentence for the model to read beside this call's result, such as how old it is. */
export const modelNoteKey: Key<string> = /* @__PURE__ */ builtInKey('modelNote');
