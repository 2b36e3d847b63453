import type { Issue, Schema } from './schema.js';
import { someDefinition, typeNameOf } from './zod-walk.js';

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
  _zod?: { run(payload: Payload, options: { async: boolean }): Payload | Promise<Payload> };
}

const CALLS_USER_CODE = /^(custom|transform|pipe|promise|ZodEffects|ZodPipeline|ZodPromise)$/;
const parsers = new WeakMap<Schema, Parser>();

/**
 * The parser for a schema. Zod's own `validate` finds out that a schema is async by running it twice,
 * which repeats a refinement's look-up and leaves its first rejection unhandled. This runs it once.
 */
export function parserFor(schema: Schema): Parser {
  let parser = parsers.get(schema);
  if (!parser) {
    const zod = schema as unknown as Zod;
    if (!mayBeAsync(schema)) parser = (value) => zod.safeParse(value);
    else if (zod._zod) parser = syncUnlessAwaited(zod, zod._zod);
    else parser = async (accepted) => ({ ...(await zod.safeParseAsync(accepted)), accepted });
    parsers.set(schema, parser);
  }
  return parser;
}

/** Parses in one pass with Zod 4's own `run`, which returns a promise only if the user's code did. */
function syncUnlessAwaited(zod: Zod, internals: NonNullable<Zod['_zod']>): Parser {
  const finish = (payload: Payload, accepted: unknown): ParseResult => {
    if (payload.issues.length === 0) return { success: true, data: payload.value, accepted };
    // Only `safeParse` turns raw issues into messages, so it is called on a copy whose `run` returns these.
    const copy = zod.clone();
    Object.assign(copy._zod ?? {}, { run: () => payload });
    return copy.safeParse(undefined);
  };
  return (value) => {
    const run = internals.run({ value, issues: [] }, { async: true });
    return run instanceof Promise ? run.then((payload) => finish(payload, value)) : finish(run, value);
  };
}

/** Only the user's own code can be async. It matters: zod/v3 is ten times slower on nested unions when async. */
function mayBeAsync(schema: Schema): boolean {
  try {
    return (
      someDefinition(schema, (part) => !!part.transform || CALLS_USER_CODE.test(typeNameOf(part))) ?? true
    );
  } catch {
    // A lazy part refers to a schema that is not defined yet.
    return true;
  }
}
