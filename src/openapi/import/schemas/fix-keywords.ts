import { isRecord } from '../../../core/setup/is-record.js';
import { readNumber } from '../../../schema/decode/read-number.js';
import { toJson } from '../../../schema/json/to-json.js';
import { compilePattern, RULE_KEYWORDS } from '../../../schema/shape/rules.js';
import { type Node, textOf } from '../document/nodes.js';

const JSON_TYPE = /^(object|array|string|number|integer|boolean|null)$/;
const LIMIT = /^(min|max|exclusiveM|multipleOf)/;
const REQUEST_KEYWORDS: readonly string[] = [
  ...RULE_KEYWORDS,
  'default',
  'example',
  'examples',
  'dependentRequired',
  'minContains',
  'maxContains',
];

/** A schema's type, allowed values and description, with the mistakes of published documents corrected. */
export function readTypeKeywords(node: Node, inheritedType: unknown): Node {
  const schema: Node = {};
  const types = jsonTypesOf(node.type);
  if (types) schema.type = Array.isArray(node.type) ? types : types[0];
  if (node.nullable === true || node['x-nullable'] === true) schema.nullable = true;
  // A `title` beside a `const` is how 3.1 names a value of an enum, and a bare 3 tells a model nothing.
  const description = node.description ?? ('const' in node ? textOf(node.title) : undefined);
  if (typeof description === 'string') schema.description = description;

  const expected = types ?? jsonTypesOf(inheritedType);
  if (node.const !== undefined) schema.const = asType(toJson(node.const), expected);
  if (Array.isArray(node.enum) && node.enum.length > 0) {
    schema.enum = (toJson(node.enum) as unknown[]).map((value) => asType(value, expected));
  }
  // Where no listed value has the stated type, as with names under `type: integer`, the values are what is sent.
  const values = ('const' in schema ? [schema.const] : (schema.enum ?? [])) as unknown[];
  const listed = values.filter((value) => value !== null);
  if (types && listed.length > 0 && !listed.some((value) => hasType(value, types))) delete schema.type;
  return schema;
}

/** A schema's limits, format, default and examples, which only a request is held to. */
export function readRequestKeywords(node: Node): Node {
  const schema: Node = {};
  for (const [keyword, value] of Object.entries(node)) {
    if (!REQUEST_KEYWORDS.includes(keyword) || value === undefined) continue;
    if (keyword === 'pattern' && !isJavaScriptPattern(String(value))) continue;
    // As text, a limit such as `maximum: "100"` would not be enforced.
    const limit = typeof value === 'string' && LIMIT.test(keyword) ? readLimit(value) : undefined;
    // Another YAML parser may have made a `Date` of an example.
    schema[keyword] = limit ?? toJson(value);
  }
  if (!isBinary(node)) return schema;
  const contentMediaType = textOf(node.contentMediaType);
  return { type: 'string', ...schema, format: 'binary', ...(contentMediaType && { contentMediaType }) };
}

/** The largest 64-bit integer is a common limit, and it does no harm to round one. */
function readLimit(text: string): number | undefined {
  return /^-?\d{16,300}$/.test(text) ? Number(text) : readNumber(text);
}

/** Whether a schema of an array lists the values of its items as if they were its own. */
export function hasMisplacedEnum(node: Node): boolean {
  const isArray =
    jsonTypesOf(node.type)
      ?.filter((type) => type !== 'null')
      .join() === 'array';
  return isArray && Array.isArray(node.enum) && node.enum.length > 0 && !node.enum.some(Array.isArray);
}

/** Documents also say `String`, `int` or `file`. A type that JSON lacks is left for the server to check. */
function jsonTypesOf(type: unknown): string[] | undefined {
  const types = [type].flat().map((each) => String(each).toLowerCase());
  return types.every((each) => JSON_TYPE.test(each)) ? types : undefined;
}

function hasType(value: unknown, types: readonly string[]): boolean {
  if (typeof value === 'number')
    return types.includes('number') || (types.includes('integer') && Number.isInteger(value));
  return types.includes(isRecord(value) ? 'object' : Array.isArray(value) ? 'array' : typeof value);
}

/** A listed value as the type that its schema states: `'1'` as an integer, or an unquoted `true` as a string. */
function asType(value: unknown, types: readonly string[] | undefined): unknown {
  if (!types || typeof value === 'object' || hasType(value, types)) return value;
  const text = String(value);
  const boolean = /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined;
  return [text, readNumber(text), boolean].find((reading) => hasType(reading, types)) ?? value;
}

/** Swagger 2, OpenAPI 3.0 and 3.1 each have their own way to say that a string stands for a file. */
function isBinary({ type = 'string', format, contentEncoding, contentMediaType }: Node): boolean {
  if (![type].flat().some((each) => /^(string|file)$/i.test(String(each)))) return false;
  if (/^file$/i.test(String(type)) || format === 'binary' || contentEncoding === 'binary') return true;
  return (
    !contentEncoding &&
    /^(image|audio|video)\/|^application\/(octet-stream|pdf|zip)/.test(String(contentMediaType))
  );
}

/** A pattern in another language's syntax is left for the server to check. */
function isJavaScriptPattern(pattern: string): boolean {
  try {
    // Outside Unicode mode, these would compile and then match the wrong text.
    return (compilePattern(pattern).unicode || !/\\p\{/i.test(pattern)) && !/\\[AZzhQ]|\[\[:/.test(pattern);
  } catch {
    return false;
  }
}
