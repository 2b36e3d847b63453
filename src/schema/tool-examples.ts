import type { Contract } from '../core/contracts/contract.js';
import { type ArgumentsShape, WRAPPER_KEY } from './arguments-shape.js';
import { decode, fits } from './decode/decode.js';
import { encode } from './decode/encode.js';
import { followPointer, type JsonSchema } from './json/json-schema.js';
import { toJson } from './json/to-json.js';
import { readKeywords } from './read/read-keywords.js';
import type { Dialect } from './write/dialects.js';

/** A contract's `tool.examples` as the arguments that a model should send for them. */
export interface Examples {
  readonly examples: { input: unknown }[] | undefined;
  /** The positions of those that are left out. */
  readonly unfit: readonly number[];
}

/** Keeps the examples that fit the schema as it is sent. Anthropic refuses a request that has any other. */
export function examplesFor(
  { tool }: Contract,
  { shape, form }: ArgumentsShape,
  schema: JsonSchema,
  dialect: Dialect,
): Examples {
  const given = (tool ? tool.examples : undefined) ?? [];
  if (given.length === 0) return { examples: undefined, unfit: [] };
  const asSent = readKeywords(schema, {
    isFromZod: false,
    referencedBy: ({ $ref }) => (typeof $ref === 'string' ? [followPointer(schema, $ref)] : []),
    complete: (read) => read,
  });
  const examples = [];
  const unfit = [];
  for (const [index, example] of given.entries()) {
    const json = toJson(form === 'same' ? example : { [WRAPPER_KEY]: example });
    // Repair turns the "3" that a coerced number takes into the 3 that its schema asks for.
    const repaired = decode(shape, json, { repair: true });
    const input = encode(shape, repaired.value, dialect);
    const issues = [...repaired.issues, ...decode(shape, input, { dialect, rules: true }).issues];
    if (issues.length === 0 && fits(asSent, input)) examples.push({ input });
    else unfit.push(index);
  }
  return { examples: examples.length > 0 ? examples : undefined, unfit };
}
