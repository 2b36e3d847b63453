/**
 * The dotted paths to the fields of a JSON value, such as `items.sku`. Lists are passed through without an index.
 * Past six levels, and where the type is not known, any text is taken.
 */
export type FieldPath<Value, Depth extends unknown[] = []> = unknown extends Value
  ? string
  : Depth['length'] extends 6
    ? string
    : Value extends readonly (infer Item)[]
      ? FieldPath<Item, [...Depth, 0]>
      : Value extends object
        ? {
            [Key in keyof Value & string]-?: Key | `${Key}.${FieldPath<Value[Key], [...Depth, 0]>}`;
          }[keyof Value & string]
        : never;

/** Whether a value is a list of paths, with at least one. */
export function isPathList(paths: unknown): paths is string[] {
  return Array.isArray(paths) && paths.length > 0 && paths.every((path) => typeof path === 'string' && path);
}
