import type { HttpField, HttpLocation, HttpOptions, HttpStyle } from '../../core/contracts/http-options.js';
import { defaultLocation } from '../../http/wire/binding.js';
import { RESERVED_HEADER, STYLES } from '../../http/wire/check-binding.js';
import { placeholdersIn } from '../../http/wire/path-template.js';
import { portableKey } from '../../schema/shape/portable-names.js';
import type { Located } from './list-operations.js';
import { type ImportedField, readBody } from './read-body.js';
import { entriesOf, followed, itemsOf, type Node, textOf } from './read-document.js';
import type { SchemaSet } from './schema-converter.js';

/** An operation's parameters and body as one object schema, and where each of its fields goes. */
export function readInput(
  document: Node,
  located: Located,
  schemas: SchemaSet,
): { input: Node | undefined; http: HttpOptions } {
  const { method } = located.operation;
  // Some documents tell operations at one path apart by a fragment, or repeat its query in it.
  const path = located.operation.path.replace(/#.*/, '').replace(/\?.*\{.*/, '');
  const parameters = readParameters(document, located, path, schemas);
  const body =
    method === 'GET' || method === 'HEAD' ? undefined : readBody(document, located.node.requestBody, schemas);
  const names = new Set(parameters.map(({ http }) => portableKey(http.name)));
  const clashes = body?.fields?.some(({ http }) => names.has(portableKey(http.name)));
  // A file's place is set on its own field, so such a body is spread even if a name must change.
  const isSpread = !clashes || body?.fields?.some(({ http }) => http.file || http.style);
  const fields = keyed([...parameters, ...(body ? (isSpread && body.fields) || [body.whole] : [])]);

  const placed = fields.flatMap(([key, field]) => placeOf(key, field.http, method));
  const required = fields.filter(([, field]) => field.required).map(([key]) => key);
  return {
    input:
      fields.length === 0
        ? undefined
        : {
            type: 'object',
            properties: Object.fromEntries(fields.map(([key, { schema }]) => [key, schema ?? {}])),
            ...(required.length > 0 && { required }),
            additionalProperties: false,
          },
    http: { method, path, ...body?.http, ...(placed.length > 0 && { fields: Object.fromEntries(placed) }) },
  };
}

function readParameters(
  document: Node,
  { node, item }: Located,
  path: string,
  schemas: SchemaSet,
): ImportedField[] {
  const placeholders = placeholdersIn(path);
  const implied = placeholders.map((name) => ({ name, in: 'path', schema: { type: 'string' } }));
  const declared = [...itemsOf(item.parameters), ...itemsOf(node.parameters)].map((each) =>
    followed(document, each),
  );
  // The operation's own parameter replaces the path's.
  const byPlace = new Map(
    [...implied, ...declared].map((parameter): [string, Node] => [idOf(parameter), parameter]),
  );
  const schemes = entriesOf(followed(document, document.components).securitySchemes);
  const credentials = new Set(schemes.map(([, scheme]) => idOf(followed(document, scheme))));

  return [...byPlace].flatMap(([id, parameter]) => {
    const name = String(parameter.name);
    const location = parameter.in as HttpLocation;
    if (!/^(path|query|header|cookie)$/.test(location) || parameter.name === undefined) {
      const given = JSON.stringify({ name: parameter.name, in: location });
      throw new Error(`the parameter ${given} needs a name, and an "in" of path, query, header or cookie`);
    }
    if (location === 'path' && !placeholders.includes(name)) return [];
    if (location === 'header' && (RESERVED_HEADER.test(name) || /^authorization$/i.test(name))) return [];
    const [, media] = entriesOf(parameter.content)[0] ?? [];
    const schema = schemas.convert(media ? followed(document, media).schema : parameter.schema);
    const description = textOf(parameter.description);
    return {
      http: {
        in: location,
        name,
        ...(media ? { style: 'json' } : styleOf(parameter, schemas.open(schema), schemas)),
      },
      schema: { ...schema, ...(description && { description }) },
      // A decorator adds a key, so a model must not be made to invent one.
      required: location === 'path' || (parameter.required === true && !credentials.has(id)),
    };
  });
}

function idOf({ in: location, name }: Node): string {
  return `${location} ${location === 'header' ? String(name).toLowerCase() : name}`;
}

/** OpenAPI's default style holds for objects too, where ours differs, so it is spelt out for them. */
function styleOf(parameter: Node, schema: Node, schemas: SchemaSet): Pick<HttpField, 'style' | 'explode'> {
  const styles = STYLES[parameter.in as HttpLocation];
  const [usual = 'form'] = styles;
  const { type } = schema.type === 'array' ? schemas.open(schema.items) : schema;
  const isPlain = /^(string|number|integer|boolean)(,null)?$/.test(String(type));
  // For a lone value, a style that belongs to another location can only mean the usual one.
  const isMisplaced = isPlain && schema.type !== 'array' && !styles.includes(parameter.style as HttpStyle);
  const style = isMisplaced ? usual : ((parameter.style ?? usual) as HttpStyle);
  const { explode } = parameter;
  return {
    ...((style !== usual || !isPlain) && { style }),
    ...(typeof explode === 'boolean' && explode !== (style === 'form') && { explode }),
  };
}

/** Gives each field a key that stays distinct even in the form that a model sees. */
function keyed(fields: readonly ImportedField[]): [string, ImportedField][] {
  const taken = new Set<string>();
  return fields.map((field) => {
    const { name, in: location } = field.http;
    // As `date_`, a filter named `date<` would not tell a model which way it points.
    const base = name
      .replace(/<(=?)$/, '_lt$1')
      .replace(/>(=?)$/, '_gt$1')
      .replace(/(?<=_[lg]t)=$/, 'e');
    let key = base;
    for (let count = 1; taken.has(portableKey(key)); count++) {
      key = `${base}_${location === 'wholeBody' ? 'content' : location}${count > 1 ? count : ''}`;
    }
    taken.add(portableKey(key));
    return [key, field];
  });
}

/** The shortest entry for `http.fields` that puts a field in its place: none, if that is the default. */
function placeOf(
  key: string,
  { name, ...field }: ImportedField['http'],
  method: string,
): [string, HttpLocation | HttpField][] {
  const isRenamed = key !== name && field.in !== 'wholeBody';
  if (isRenamed || Object.keys(field).length > 1) return [[key, { ...field, ...(isRenamed && { name }) }]];
  return field.in === 'path' || field.in === defaultLocation(method) ? [] : [[key, field.in]];
}
