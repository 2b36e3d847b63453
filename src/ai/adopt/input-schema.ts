import { asSchema, type FlexibleSchema, type JSONSchema7 } from 'ai';
import * as z from 'zod/v4';
import type { Issue, Schema } from '../../core/contracts/schema.js';
import { isRecord } from '../../core/setup/is-record.js';
import { fromJsonSchema } from '../../schema/read/from-json-schema.js';
import { readJsonSchema } from '../../schema/read/read-json-schema.js';
import { withShape } from '../../schema/read/shape-of.js';

/** An issue as Zod or any Standard Schema reports it. */
interface ForeignIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

/** A contract's `input` for any schema that the AI SDK takes. The schema's own validation has the last word. */
export async function toInputSchema(given: FlexibleSchema | undefined): Promise<Schema> {
  if ((given as Partial<Schema> | undefined)?.['~standard']?.vendor === 'zod') return given as Schema;
  const { jsonSchema, validate } = asSchema(given);
  // The SDK fills in no defaults, so whoever runs the tool has been doing that.
  if (!validate) return fromJsonSchema(reopened(await jsonSchema), { defaults: false });

  const validated = z.unknown().transform(async (value, { issues }) => {
    const result = await validate(value);
    if (result.success) return result.value;
    for (const { path, message } of issuesOf(result.error))
      issues.push({ code: 'custom', path: [...path], message, input: undefined });
    return z.NEVER;
  });
  return withShape(validated, readJsonSchema(await jsonSchema));
}

/**
 * `@ai-sdk/mcp` adds `additionalProperties: false` to every schema, and never enforces it. Enforced, it would
 * forbid the fields that a server declares anywhere but in `properties`.
 */
function reopened(schema: JSONSchema7): JSONSchema7 {
  const { properties = {}, required = [], additionalProperties, ...rest } = schema;
  const hasOtherFields =
    required.some((key: string) => !Object.hasOwn(properties, key)) ||
    ['allOf', 'anyOf', 'oneOf', '$ref'].some((keyword) => keyword in schema);
  return hasOtherFields && additionalProperties === false ? { ...rest, properties, required } : schema;
}

/** The SDK wraps a validator's issues in an error whose message repeats the whole input. */
function issuesOf(error: Error): Issue[] {
  const found = [error, error.cause]
    .map((each) => (isRecord(each) ? each.issues : each))
    .find((each): each is ForeignIssue[] => Array.isArray(each) && each.length > 0);
  return (found ?? [error as ForeignIssue]).map(({ message, path = [] }) => ({
    message,
    path: path.map((step) => (typeof step === 'object' ? step.key : step)),
  }));
}
