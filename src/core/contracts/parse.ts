import type { Issue, Schema } from './schema.js';

/** The outcome of parsing, in the form of Zod's `safeParse`. */
export type ParseResult =
  | {
      readonly success: true;
      readonly data: unknown;
      /** What the schema was given, if it may have transformed that into something it would not accept. */
      readonly accepted?: unknown;
    }
  | { readonly success: false; readonly error: { readonly issues: readonly Issue[] } };

/** Parses a value; the answer is a promise only when the schema needs one. */
export type Parser = (value: unknown) => ParseResult | Promise<ParseResult>;

interface Payload {
  value: unknown;
  issues: unknown[];
}

interface Zod {
  safeParse(value: unknown): ParseResult;
  safeParseAsync(value: unknown): Promise<ParseResult>;
  clone(): Zod;
  _zod?: { def: Definition; run(payload: Payload, options: { async: boolean }): Payload | Promise<Payload> };
  _def?: Definition;
}

type Definition = Record<string, unknown>;

const CALLS_USER_CODE = /^(custom|transform|pipe|promise|lazy|ZodEffects|ZodPipeline|ZodPromise|ZodLazy)$/;
const parsers = new WeakMap<Schema, Parser>();

/**
 * The parser for a schema. Zod's own `validate` finds out that a schema is async by running it twice,
 * which repeats a refinement's look-up and leaves its first rejection unhandled. This runs it once.
 */
export function parserFor(schema: Schema): Parser {
  let parser = parsers.get(schema);
  if (!parser) {
    const zod = schema as unknown as Zod;
    if (!mayBeAsync(zod, new Set(), 0)) parser = (value) => zod.safeParse(value);
    else if (zod._zod) parser = syncUnlessAwaited(zod, zod._zod);
    else parser = async (accepted) => ({ ...(await zod.safeParseAsync(accepted)), accepted });
    parsers.set(schema, parser);
  }
  return parser;
}

function syncUnlessAwaited(zod: Zod, internals: NonNullable<Zod['_zod']>): Parser {
  const finish = (payload: Payload, accepted: unknown): ParseResult => {
    if (payload.issues.length === 0) return { success: true, data: payload.value, accepted };
    // Only Zod can word raw issues, so a copy of the schema is handed the finished run.
    const copy = zod.clone();
    Object.assign(copy._zod ?? {}, { run: () => payload });
    return copy.safeParse(undefined);
  };
  return (value) => {
    const run = internals.run({ value, issues: [] }, { async: true });
    return run instanceof Promise ? run.then((payload) => finish(payload, value)) : finish(run, value);
  };
}

function mayBeAsync(node: unknown, seen: Set<unknown>, depth: number): boolean {
  if (typeof node !== 'object' || node === null || seen.has(node)) return false;
  // A getter that makes a new schema each time has no bottom.
  if (depth > 200) return true;
  seen.add(node);
  const def = (node as Zod)._zod?.def ?? (node as Zod)._def;
  if (!def) return Object.values(node).some((child) => mayBeAsync(child, seen, depth + 1));
  if (def.transform || CALLS_USER_CODE.test(String(def.typeName ?? def.check ?? def.type))) return true;
  return Object.keys(def).some((key) => {
    // Reading a default would run the user's factory.
    if (key === 'defaultValue') return false;
    const child = def[key];
    return mayBeAsync(key === 'shape' && typeof child === 'function' ? child() : child, seen, depth + 1);
  });
}
