/** What Zod records of a schema or a check: `_zod.def` in Zod 4, `_def` in `zod/v3`. */
export type Definition = Readonly<Record<PropertyKey, unknown>>;

/** No written schema is this deep, but a getter that makes a new schema each time never ends. */
const MAX_DEPTH = 400;

const opened = /* @__PURE__ */ new WeakMap<object, object>();

/** The definition of a schema or a check, in either version of Zod. Undefined for any other object. */
export function definitionOf(schema: object): Definition | undefined {
  const { _zod, _def } = schema as { _zod?: { def: Definition }; _def?: Definition };
  return _zod?.def ?? _def;
}

/** Zod's name for what is defined: `optional` or `min_length` in Zod 4, `ZodOptional` in `zod/v3`. */
export function typeNameOf(definition: Definition): string {
  return String(definition.typeName ?? definition.check ?? definition.type);
}

/**
 * Whether a schema, or any schema or check inside it, passes a test. Lazy parts are opened. The answer is
 * undefined for a schema that never ends, so that each caller can choose its own safe side.
 */
export function someDefinition(
  schema: object,
  test: (definition: Definition) => boolean,
): boolean | undefined {
  const seen = new Set<object>();

  function search(node: object, depth: number): boolean | undefined {
    if (seen.has(node)) return false;
    if (depth > MAX_DEPTH) return undefined;
    seen.add(node);
    const definition = definitionOf(node);
    if (definition && test(definition)) return true;
    for (const [, part] of partsOf(node)) {
      const found = search(part, depth + 1);
      if (found !== false) return found;
    }
    return false;
  }

  return search(schema, 0);
}

/** The objects directly inside a schema's definition, or inside a list or record of schemas, each with its key. */
export function partsOf(node: object): [key: string, part: object][] {
  const definition = definitionOf(node);
  const holder = definition ?? (node as Definition);
  return Object.keys(holder).flatMap((key): [string, object][] => {
    // Reading a default would run the user's factory.
    const value = definition && key === 'defaultValue' ? undefined : holder[key];
    const isDeferred = definition && typeof value === 'function' && (key === 'shape' || key === 'getter');
    const part = isDeferred ? openOnce(value as () => object) : value;
    return typeof part === 'object' && part !== null ? [[key, part]] : [];
  });
}

/** A lazy schema's getter may build its schema anew each time, so its first result is kept, for a walk to detect the cycle. */
function openOnce(getter: () => object): object | undefined {
  if (!opened.has(getter)) opened.set(getter, getter());
  return opened.get(getter);
}
