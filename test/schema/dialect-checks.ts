import { isDeepStrictEqual } from 'node:util';
import { transformJSONSchema } from '@anthropic-ai/sdk/lib/transform-json-schema';
import { ToolSchema } from '@modelcontextprotocol/sdk/types.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { toStrictJsonSchema } from 'openai/lib/transform';

// These checks share no code with src/: they are the vendors' own, Ajv, and their published rules.

export const DIALECTS = ['portable', 'openai-strict', 'anthropic-strict', 'gemini'];

const ajv = new Ajv2020({ strict: false, validateFormats: false });
const OPENAI_FORMATS = 'date-time time date duration email hostname ipv4 ipv6 uuid'.split(' ');
const GEMINI_KEYWORDS = new Set(
  '$id $defs $ref $anchor type format title description enum items prefixItems minItems maxItems minimum maximum anyOf oneOf properties additionalProperties required'.split(
    ' ',
  ),
);

/** Ajv's validator for a schema. It throws on one that is not valid JSON Schema 2020-12. */
export function validatorFor(schema) {
  const validate = ajv.compile(schema);
  ajv.removeSchema(schema);
  return validate;
}

/** The first reason why a provider would refuse this tool, if any. */
export function problemWith({ name, schema, strict }, dialect) {
  try {
    ToolSchema.parse({ name, inputSchema: schema });
    validatorFor(schema);
    demand(/^[a-zA-Z]\w{0,63}$/.test(name), 'the name is not portable');
    demand(!schema.anyOf && !schema.oneOf && !schema.allOf, 'the root has a combinator');
    for (const node of nodesOf(schema)) checkNode(node, dialect, strict);
    if (strict && dialect === 'openai-strict') toStrictJsonSchema(structuredClone(schema));
    if (strict && dialect === 'anthropic-strict') {
      demand(
        isDeepStrictEqual(transformJSONSchema(structuredClone(schema)), schema),
        "Anthropic's SDK rewrites it",
      );
    }
    return undefined;
  } catch (error) {
    return error.message;
  }
}

function checkNode(node, dialect, strict) {
  for (const key of Object.keys(node.properties ?? {}))
    demand(/^[a-zA-Z_]\w{0,63}$/.test(key), `the key ${key}`);
  for (const keyword of ['oneOf', 'allOf', 'not', 'if', 'prefixItems', 'propertyNames'])
    demand(!node[keyword], keyword);
  demand(!/\(\?<?[=!]/.test(node.pattern ?? ''), 'a pattern has lookaround');
  demand(node.type !== 'array' || node.items, 'an array has no items');
  const isOpenAiStrict = strict && dialect === 'openai-strict';
  demand(!node.$ref || (isOpenAiStrict && Object.keys(node).length === 1), 'a reference');
  if (isOpenAiStrict) {
    demand(!node.format || OPENAI_FORMATS.includes(node.format), `the format ${node.format}`);
    demand(node.type || node.anyOf || node.$ref, 'a value has no type');
  }
  if (dialect !== 'gemini') return;
  for (const keyword of Object.keys(node)) demand(GEMINI_KEYWORDS.has(keyword), `the keyword ${keyword}`);
  demand(!node.anyOf || Object.keys(node).length === 1, 'a keyword stands beside anyOf');
  demand(!node.enum || node.enum.every((value) => typeof value === 'string'), 'an enum is not of strings');
}

/** A schema and each schema inside it. */
export function nodesOf(node) {
  if (typeof node !== 'object' || node === null) return [];
  const { properties = {}, $defs = {}, definitions = {}, items, anyOf, additionalProperties } = node;
  const named = [properties, $defs, definitions].flatMap(Object.values);
  return [node, ...[named, items, anyOf, additionalProperties].flat().flatMap(nodesOf)];
}

function demand(condition, problem) {
  if (!condition) throw new Error(problem);
}
