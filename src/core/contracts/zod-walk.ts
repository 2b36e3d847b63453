/** What Zod records of a schema or a check: `_zod.def` in Zod 4, `_def` in `zod/v3`. */
export type Definition = Readonly<Record<PropertyKey, unknown>>;

/** No written schema is this deep, but a getter that makes a new schema each time has no bottom. */
const MAX_DEPTH = 400;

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

  function search(node: unknown, depth: number): boolean | undefined {
    if (typeof node !== 'object' || node === null || seen.has(node)) return false;
    if (depth > MAX_DEPTH) return undefined;
    seen.add(node);
    const definition = definitionOf(node);
    if (definition && test(definition)) return true;
    for (const child of definition ? partsOf(definition) : Object.values(node)) {
      const found = search(child, depth + 1);
      if (found !== false) return found;
    }
    return false;
  }

  return search(schema, 0);
}

function partsOf(definition: Definition): unknown[] {
  // Reading a default would run the user's factory.
  const keys = Object.keys(definition).filter((key) => key !== 'defaultValue');
  return keys.map((key) => {
    const part = definition[key];
    return typeof part === 'function' && (key === 'shape' || key === 'getter') ? part() : part;
  });
}
