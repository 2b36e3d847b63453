/**
 * A Zod 4, `zod/mini` or `zod/v3` schema. Only the Standard Schema part is named, which keeps
 * type-checking cheap and the core free of imports.
 */
export interface Schema {
  readonly '~standard': {
    readonly vendor: string;
    readonly types?: { readonly input: unknown; readonly output: unknown } | undefined;
  };
}

/** What a schema accepts, or `Absent` when there is no schema. */
export type Accepted<S, Absent> = S extends Schema ? NonNullable<S['~standard']['types']>['input'] : Absent;

/** What a schema produces, or `Absent` when there is no schema. */
export type Parsed<S, Absent> = S extends Schema ? NonNullable<S['~standard']['types']>['output'] : Absent;

/** One reason why a value does not fit its schema. */
export interface Issue {
  readonly path: readonly PropertyKey[];
  readonly message: string;
}

/** A value as JSON carries it: dates, bigints and bytes as strings, sets as arrays, maps as objects or pairs. */
export type Json<T> = unknown extends T
  ? unknown
  : T extends string | number | boolean | null | undefined
    ? T
    : T extends Date | bigint | Uint8Array | ArrayBuffer | URL
      ? string
      : T extends ReadonlySet<infer Item>
        ? Json<Item>[]
        : T extends ReadonlyMap<infer Key, infer Value>
          ? [Key] extends [string]
            ? Record<string, Json<Value>>
            : [Json<Key>, Json<Value>][]
          : { [Field in keyof T]: Json<T[Field]> };
