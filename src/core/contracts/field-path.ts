/** What JSON carries as a single value, although it is an object. */
type Scalar = Date | Uint8Array | ArrayBuffer | URL;

/**
 * The dotted paths to the fields of a value, such as `items.sku`. Lists are passed through without an index.
 * Any text is taken where the compiler cannot list them: past five levels, in a map, and where a type repeats itself.
 */
export type FieldPath<Value, Outer extends unknown[] = []> = unknown extends Value
  ? string
  : Value extends object
    ? Value extends Scalar
      ? never
      : Outer['length'] extends 5
        ? string
        : PathsInside<Value, Outer>
    : never;

type PathsInside<Value, Outer extends unknown[]> = Value extends
  | readonly (infer Item)[]
  | ReadonlySet<infer Item>
  ? FieldPath<Item, [...Outer, never]>
  : Value extends ReadonlyMap<unknown, unknown> | Outer[number]
    ? string
    : {
        [Key in keyof Value & string]-?: Key | `${Key}.${FieldPath<Value[Key], [...Outer, Value]>}`;
      }[keyof Value & string];

/** Whether a value is a list of paths, with at least one. */
export function isPathList(paths: unknown): paths is string[] {
  return Array.isArray(paths) && paths.length > 0 && paths.every((path) => typeof path === 'string' && path);
}
