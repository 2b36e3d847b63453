import * as zod from 'zod/v4/core';
import type { Context } from '../core/contracts/context.js';
import type { Schema } from '../core/contracts/schema.js';
import { inputBeforeTransforms } from '../core/pipeline/call-context.js';
import { decode } from '../schema/decode/decode.js';
import { toJson } from '../schema/json/to-json.js';
import { fingerprint, isRecord } from '../schema/json/values.js';
import type { Binding } from './binding.js';
import { filesIn } from './bodies.js';
import { parseInput } from './parse-input.js';

type Definition = Record<string, unknown>;

const MAX_PARTS = 1000;
const known = new WeakMap<Schema, boolean>();

/** Whether parsing a value a second time may change it again. */
export function hasTransforms(schema: Schema): boolean {
  if (!known.has(schema)) known.set(schema, findTransform(schema, new Set()));
  return known.get(schema) === true;
}

/**
 * The input as it should travel. A handler gets it parsed and the server will parse it again, so where there is
 * a transform this looks for a form that parses to what the handler got, and refuses to send any other.
 */
export async function inputToSend(ctx: Context, { contract, shape }: Binding): Promise<unknown> {
  const schema = contract.input;
  if (!schema) return undefined;
  const parsed = toTravel(ctx.input);
  if (!hasTransforms(schema)) return parsed;
  const accepted = toTravel(inputBeforeTransforms(ctx));
  const withDefaults = isRecord(parsed) && isRecord(accepted) ? [{ ...parsed, ...accepted }] : [];
  for (const form of [...(await encoded(schema, ctx.input)), ...withDefaults, accepted, parsed]) {
    // What code passed may have keys that the schema has stripped.
    const stripped = form === undefined ? form : decode(shape, form, { undeclared: 'drop' }).value;
    const candidate = isRecord(stripped) ? { ...stripped, ...filesIn(form) } : stripped;
    try {
      const result = await parseInput(schema, candidate);
      if (result.success && fingerprint(toTravel(result.data)) === fingerprint(parsed)) return candidate;
    } catch {
      // A transform may throw on a value that it has already been applied to.
    }
  }
  throw new TypeError(
    `${contract.name} was not sent: its input has a transform, and no value was found that parses to this one. The transform is not repeatable, or middleware changed its result. Use z.codec(), which can be undone.`,
  );
}

function toTravel(value: unknown): unknown {
  if (value === undefined || value instanceof Blob) return value;
  const json = toJson(value);
  return isRecord(json) ? { ...json, ...filesIn(value) } : json;
}

/** The value with its codecs undone, if each transform is one. */
async function encoded(schema: Schema, value: unknown): Promise<unknown[]> {
  // Zod 3.25 has no codecs, and a named import of the function would fail there.
  if (!('_zod' in schema && 'safeEncodeAsync' in zod)) return [];
  const result = await zod.safeEncodeAsync(schema as zod.$ZodType, value).catch(() => undefined);
  return result?.success ? [toTravel(result.data)] : [];
}

function findTransform(node: unknown, seen: Set<unknown>): boolean {
  if (typeof node !== 'object' || node === null || seen.has(node)) return false;
  seen.add(node);
  const { _zod, _def } = node as { _zod?: { def: Definition }; _def?: Definition };
  const def = _zod?.def ?? _def;
  if (!def) return Object.values(node).some((child) => findTransform(child, seen));
  const effect = (def.effect as Definition | undefined)?.type;
  if (effect === 'transform' || effect === 'preprocess' || def.check === 'overwrite') return true;
  if (/^(pipe|transform|success|ZodPipeline)$/.test(String(def.typeName ?? def.type))) return true;
  // A lazy schema may make new parts each time that it is opened, so there is no end to look for.
  if (seen.size > MAX_PARTS) return true;
  return Object.keys(def).some((key) => {
    // Reading a default would run the user's factory.
    const child = key === 'defaultValue' ? undefined : def[key];
    const isDeferred = typeof child === 'function' && (key === 'shape' || key === 'getter');
    return findTransform(isDeferred ? child() : child, seen);
  });
}
