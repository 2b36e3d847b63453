import * as z from 'zod/v4';
import { decode } from '../decode/decode.js';
import type { Shape } from '../shape/shape.js';
import { readJsonSchema } from './read-json-schema.js';
import { withShape } from './shape-of.js';

/** Options of `fromJsonSchema`. */
export interface FromJsonSchemaOptions {
  /** Whether a missing field gets its `default`, as with Zod. Default: true. */
  readonly defaults?: boolean;
}

/**
 * Makes a Zod schema of a JSON Schema (draft 4 to 2020-12), for a contract's `input` or `output`.
 * Name its type if you know it: `fromJsonSchema<{ city: string }>(schema)`.
 *
 * `z.fromJSONSchema` is not used because it follows only `$defs`, throws on `not` and `if`, and ignores
 * the constraints of a schema that names no type.
 */
export function fromJsonSchema<Value = unknown>(
  schema: object | boolean,
  { defaults = true }: FromJsonSchemaOptions = {},
): z.ZodType<Value, Value> {
  let shape: Shape;
  try {
    shape = readJsonSchema(schema);
  } catch (cause) {
    throw new TypeError(`fromJsonSchema: ${(cause as Error).message}.`, { cause });
  }
  const options = { undeclared: 'keep', rules: true, defaults } as const;
  return withShape(z.custom<Value>(), shape).check((payload) => {
    const { value, issues } = decode(shape, payload.value, options);
    for (const { path, message } of issues) {
      payload.issues.push({ code: 'custom', path: [...path], message, input: undefined });
    }
    payload.value = value as Value;
  });
}
