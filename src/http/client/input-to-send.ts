import * as zod from 'zod/v4/core';
import type { Context } from '../../core/contracts/context.js';
import type { Schema } from '../../core/contracts/schema.js';
import { inputBeforeTransforms } from '../../core/pipeline/call-context.js';
import { isRecord } from '../../core/setup/is-record.js';
import { decode } from '../../schema/decode/decode.js';
import { toJson } from '../../schema/json/to-json.js';
import { fingerprint } from '../../schema/json/values.js';
import type { Binding } from '../wire/binding.js';
import { filesIn } from '../wire/files.js';
import { parseInput } from '../wire/parse-input.js';
import { hasTransforms } from './has-transforms.js';

/**
 * The input to send. A handler gets it parsed and the server will parse it again, so where there is
 * a transform this looks for a form that parses to what the handler got, and refuses to send any other.
 */
export async function inputToSend(ctx: Context, { contract, shape }: Binding): Promise<unknown> {
  const schema = contract.input;
  if (!schema) return undefined;
  const parsed = toWireValue(ctx.input);
  if (!hasTransforms(schema)) return parsed;
  const accepted = toWireValue(inputBeforeTransforms(ctx));
  const withDefaults = isRecord(parsed) && isRecord(accepted) ? [{ ...parsed, ...accepted }] : [];
  for (const form of [...(await encoded(schema, ctx.input)), ...withDefaults, accepted, parsed]) {
    // What code passed may have keys that the schema has stripped.
    const stripped = form === undefined ? form : decode(shape, form, { undeclared: 'drop' }).value;
    const candidate = isRecord(stripped) ? { ...stripped, ...filesIn(form) } : stripped;
    try {
      const result = await parseInput(schema, candidate);
      if (result.success && fingerprint(toWireValue(result.data)) === fingerprint(parsed)) return candidate;
    } catch {
      // A transform may throw on a value that it has already been applied to.
    }
  }
  throw new TypeError(
    `${contract.name} was not sent: its input has a transform, and no value was found that parses to this one. The transform is not repeatable, or middleware changed its result. Use z.codec(), which can be undone.`,
  );
}

function toWireValue(value: unknown): unknown {
  if (value === undefined || value instanceof Blob) return value;
  const json = toJson(value);
  return isRecord(json) ? { ...json, ...filesIn(value) } : json;
}

/** The value with its codecs undone, if each transform is one. */
async function encoded(schema: Schema, value: unknown): Promise<unknown[]> {
  // Zod 3.25 has no codecs, and a named import of the function would fail there.
  if (!('_zod' in schema && 'safeEncodeAsync' in zod)) return [];
  const result = await zod.safeEncodeAsync(schema as zod.$ZodType, value).catch(() => undefined);
  return result?.success ? [toWireValue(result.data)] : [];
}
