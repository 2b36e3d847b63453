import { type Contract, toolOptionsOf } from '../../core/contracts/contract.js';
import { isRecord } from '../../core/setup/is-record.js';
import { fits } from '../../schema/decode/decode.js';
import type { JsonSchema } from '../../schema/json/json-schema.js';
import { plainJsonSchema } from '../../schema/plain-json-schema.js';
import { readJsonSchema } from '../../schema/read/read-json-schema.js';
import { RULE_KEYWORDS, ruleInWords } from '../../schema/shape/rules.js';
import { reshapesResult } from '../../tools/adopted.js';
import { sizeOf } from '../../tools/call/truncate.js';

/** A tool's output schema, with the way to make structured content that always fits it. */
export interface Output {
  readonly schema: JsonSchema;
  structure(json: unknown, text: string, maxChars?: number): Record<string, unknown>;
}

const MAX_STRUCTURED_CHARS = 1_000_000;

/**
 * The official clients throw on a success whose structured content is missing or does not fit. So that
 * finished work never looks failed, each schema also admits this one field in place of the rest.
 */
const AS_TEXT = '_text';
const AS_TEXT_SCHEMA = {
  type: 'string',
  description: 'The result as text, in place of the other fields, when it is too large or does not fit them',
};

const outputs = new WeakMap<Contract, Output | undefined>();

/** Undefined for a contract with no output, and for one whose result is not shown as it is. */
export function outputOf(contract: Contract): Output | undefined {
  if (!outputs.has(contract)) outputs.set(contract, toOutput(contract));
  return outputs.get(contract);
}

/** False if a contract reshapes its result for the model. A client may show a model whatever it is sent. */
export function isShownAsIs(contract: Contract): boolean {
  return !reshapesResult(contract) && !toolOptionsOf(contract).files;
}

function toOutput(contract: Contract): Output | undefined {
  const { kind, output } = contract;
  if (!output || !isShownAsIs(contract)) return undefined;
  const { $defs, ...one } = structureOnly(plainJsonSchema(output, 'output'));
  if (one.not) return undefined;
  const whole: JsonSchema = kind === 'stream' ? { type: 'array', items: one } : one;
  // Before 2026-07-28, structured content had to be an object.
  const isWrapped = whole.type !== 'object';
  const { required, ...root }: JsonSchema = isWrapped
    ? { type: 'object', properties: { result: whole }, required: ['result'] }
    : whole;
  const schema: JsonSchema = {
    ...root,
    properties: { ...root.properties, [AS_TEXT]: AS_TEXT_SCHEMA },
    ...(required && { anyOf: [{ required }, { required: [AS_TEXT] }] }),
    ...($defs !== undefined && { $defs }),
  };
  const shape = readJsonSchema({ ...schema, anyOf: undefined, required });
  return {
    schema,
    structure(json, text, maxChars = MAX_STRUCTURED_CHARS) {
      const value = isWrapped ? { result: json } : json;
      return isRecord(value) && sizeOf(value) <= maxChars && fits(shape, value) ? value : { [AS_TEXT]: text };
    },
  };
}

/**
 * Turns constraints into words. Zod has checked them already, and a client's validator reads some of them
 * differently: to Ajv, 19.99 is no multiple of 0.01 and a URL with an accent is no URI.
 */
function structureOnly(given: JsonSchema): JsonSchema {
  const schema = { ...given };
  const rules = RULE_KEYWORDS.filter((keyword) => keyword in schema);
  if (rules.length > 0) {
    const words = rules.map((keyword) => ruleInWords(keyword, schema[keyword])).join('; ');
    schema.description = `${schema.description ?? ''} (${words})`.trimStart();
  }
  for (const keyword of rules) delete schema[keyword];
  // The 1.x client reads draft 7, where `items` would apply to a tuple's positions as well.
  if (schema.prefixItems) delete schema.items;
  for (const [keyword, part] of Object.entries(schema)) {
    if (typeof part !== 'object' || part === null) continue;
    if (keyword === 'items' || keyword === 'additionalProperties') {
      schema[keyword] = structureOnly(part as JsonSchema);
    } else if (keyword === 'anyOf' || keyword === 'prefixItems') {
      schema[keyword] = (part as JsonSchema[]).map(structureOnly);
    } else if (keyword === 'properties' || keyword === '$defs') {
      schema[keyword] = Object.fromEntries(
        Object.entries(part).map(([key, each]) => [key, structureOnly(each)]),
      );
    }
  }
  return schema;
}
