import { isRecord } from '../../../core/setup/is-record.js';
import { entriesOf, itemsOf, type Node } from '../document/nodes.js';
import { writeComment, writeKey, writeLiteral } from './write-literal.js';

/** The TypeScript name of what a `$ref` points at. */
export type NameOf = (reference: string) => string;

const SCALARS: Record<string, string> = {
  string: 'string',
  number: 'number',
  integer: 'number',
  boolean: 'boolean',
  null: 'null',
};

/** The TypeScript type of a JSON Schema's values. It reads the schema itself, which still has its names. */
export function writeType(schema: unknown, nameOf: NameOf, indent = ''): string {
  if (!isRecord(schema)) return schema === false ? 'never' : 'unknown';
  const typeOf = (part: unknown): string => writeType(part, nameOf, indent);
  const choices = [schema.anyOf, schema.oneOf]
    .filter(Array.isArray)
    .map((options) => union(options.map(typeOf)));
  const parts = [
    ...(typeof schema.$ref === 'string' ? [nameOf(schema.$ref)] : []),
    ...itemsOf(schema.allOf).map(typeOf),
    ...choices,
  ];
  // A bare `type` beside a reference or a choice only repeats it.
  const saysMore = ['properties', 'required', 'items', 'enum', 'const', 'additionalProperties'].some(
    (key) => key in schema,
  );
  if (saysMore || parts.every((part) => part === 'unknown')) parts.push(ownType(schema, nameOf, indent));
  const known = [...new Set(parts)].filter((part) => part !== 'unknown');
  const type = known.length > 1 ? known.map(bracketed).join(' & ') : (known[0] ?? 'unknown');
  return schema.nullable === true ? union([type, 'null']) : type;
}

function ownType(schema: Node, nameOf: NameOf, indent: string): string {
  const values = schema.const === undefined ? schema.enum : [schema.const];
  if (Array.isArray(values) && values.every((value) => value === null || typeof value !== 'object')) {
    return union(values.map((value) => writeLiteral(value)));
  }
  const isObject = schema.properties || schema.required || schema.additionalProperties !== undefined;
  const types = [schema.type ?? (isObject ? 'object' : schema.items ? 'array' : 'any')].flat().map(String);
  return union(
    types.map((type) => {
      if (type === 'object') return objectType(schema, nameOf, indent);
      if (type !== 'array') return SCALARS[type] ?? 'unknown';
      return `${bracketed(writeType(schema.prefixItems ? true : schema.items, nameOf, indent))}[]`;
    }),
  );
}

function objectType(schema: Node, nameOf: NameOf, indent: string): string {
  const inner = `${indent}  `;
  const required = itemsOf(schema.required).map(String);
  const fields = new Map<string, unknown>(entriesOf(schema.properties));
  for (const key of required) if (!fields.has(key)) fields.set(key, true);
  const lines = [...fields].map(([key, field]) => {
    const comment = writeComment(isRecord(field) && field.description, inner);
    return `${comment}${inner}${writeKey(key)}${required.includes(key) ? '' : '?'}: ${writeType(field, nameOf, inner)};\n`;
  });
  const others = schema.patternProperties ? true : (schema.additionalProperties ?? fields.size === 0);
  // An index signature must also cover the declared fields.
  const rest = others === false ? 'never' : fields.size > 0 ? 'unknown' : writeType(others, nameOf, indent);
  if (fields.size === 0) return `{ [key: string]: ${rest} }`;
  return `{\n${lines.join('')}${others ? `${inner}[key: string]: ${rest};\n` : ''}${indent}}`;
}

function union(types: readonly string[]): string {
  return types.includes('unknown') ? 'unknown' : [...new Set(types)].join(' | ') || 'never';
}

function bracketed(type: string): string {
  return / [|&] /.test(type) ? `(${type})` : type;
}
