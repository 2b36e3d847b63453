import type { HttpField, HttpLocation, HttpStyle } from '../../../core/contracts/http-options.js';
import { CONTENT_TYPES } from '../../../http/wire/binding.js';
import { RESERVED_HEADER, STYLES } from '../../../http/wire/check-binding.js';
import { mediaTypeOf } from '../../../http/wire/media-type.js';
import { placeholdersIn } from '../../../http/wire/path-template.js';
import type { ApiDocument } from '../document/api-document.js';
import { entriesOf, type Node, textOf } from '../document/nodes.js';
import type { SchemaConverter } from '../schemas/schema-converter.js';
import { asFormField } from './form-fields.js';
import { type ImportedField, isPlainObject, propertyFields } from './imported-field.js';

/** What reading an operation's request needs. */
export interface RequestContext {
  readonly document: ApiDocument;
  readonly converter: SchemaConverter;
  /** The names of the parameters that the application sets itself. */
  readonly hideParameters: readonly string[];
}

/** Reads an operation's parameters. Of two with one name and location, the later is kept. */
export function readParameters(
  declared: readonly Node[],
  path: string,
  context: RequestContext,
): ImportedField[] {
  const placeholders = placeholdersIn(path);
  const implied = placeholders.map((name) => ({ name, in: 'path', schema: { type: 'string' } }));
  const byId = new Map([...implied, ...declared].map((each): [string, Node] => [idOf(each), each]));
  const credentials = credentialIds(context.document);

  return (
    [...byId.values()]
      .filter((parameter) => parameter.in !== 'path' || placeholders.includes(String(parameter.name)))
      .flatMap((parameter) =>
        parameter.in === 'querystring'
          ? readQueryString(parameter, context)
          : readParameter(parameter, context),
      )
      .filter(({ http }) => !isSetByApplication(http, context.hideParameters))
      // A decorator adds the key, so a model must not be made to invent one.
      .map((field) => (credentials.has(idOf({ ...field.http })) ? { ...field, required: false } : field))
  );
}

/** Whether a parameter has this name. That of a header may be in any case. */
export function hasName(parameter: Node, name: string): boolean {
  return idOf(parameter) === idOf({ in: parameter.in, name });
}

function idOf({ in: location, name }: Node): string {
  return `${location} ${location === 'header' ? String(name).toLowerCase() : name}`;
}

function credentialIds(document: ApiDocument): Set<string> {
  const { components, securityDefinitions } = document.root;
  const schemes = document.follow(document.follow(components).securitySchemes ?? securityDefinitions);
  return new Set(Object.values(schemes).map((scheme) => idOf(document.follow(scheme))));
}

function isSetByApplication(field: ImportedField['http'], hideParameters: readonly string[]): boolean {
  if (field.in === 'header' && (RESERVED_HEADER.test(field.name) || /^authorization$/i.test(field.name)))
    return true;
  const isHidden = hideParameters.some((name) => hasName({ ...field }, name));
  if (isHidden && field.in === 'path') {
    throw new Error(`${JSON.stringify(field.name)} cannot be hidden, because it is part of the path`);
  }
  return isHidden;
}

function readParameter(parameter: Node, { document, converter }: RequestContext): ImportedField {
  const location = parameter.in as HttpLocation;
  if (!/^(path|query|header|cookie)$/.test(location) || parameter.name === undefined) {
    const given = JSON.stringify({ name: parameter.name, in: location });
    throw new Error(`the parameter ${given} needs a name, and an "in" of path, query, header or cookie`);
  }
  const [, media] = entriesOf(parameter.content)[0] ?? [];
  const schema = converter.convert(media ? document.follow(media).schema : parameter.schema);
  const style = media ? { style: 'json' as const } : styleOf(parameter, converter.follow(schema), converter);
  const description = textOf(parameter.description);
  return {
    http: { in: location, name: String(parameter.name), ...style },
    schema: { ...schema, ...(description && { description }) },
    required: location === 'path' || parameter.required === true,
  };
}

/** OpenAPI 3.2 can describe the whole query as one form. Each of its fields becomes a query parameter. */
function readQueryString(parameter: Node, { document, converter }: RequestContext): ImportedField[] {
  const [type = '', given] = entriesOf(parameter.content)[0] ?? [];
  const media = document.follow(given);
  const schema = converter.convert(media.schema);
  if (mediaTypeOf(type) !== CONTENT_TYPES.form || !isPlainObject(schema, converter)) {
    throw new Error(
      `a querystring parameter is supported only as ${CONTENT_TYPES.form}, with listed properties`,
    );
  }
  const encodings = new Map(entriesOf(media.encoding));
  return propertyFields(schema, converter)
    .map((field) => asFormField(field, document.follow(encodings.get(field.http.name)), 'form', converter))
    .map((field) => ({ ...field, http: { ...field.http, in: 'query' } }));
}

/** A parameter's style, where it is not our default. For objects, ours differs from OpenAPI's, so it is always stated. */
function styleOf(
  parameter: Node,
  schema: Node,
  converter: SchemaConverter,
): Pick<HttpField, 'style' | 'explode'> {
  const styles = STYLES[parameter.in as HttpLocation];
  const [usual = 'form'] = styles;
  const { type } = schema.type === 'array' ? converter.follow(schema.items) : schema;
  const isScalar = /^(string|number|integer|boolean)(,null)?$/.test(String(type));
  const stated = (parameter.style === 'cookie' ? 'form' : (parameter.style ?? usual)) as HttpStyle;
  // For a single value, a style that belongs to another location can only mean the usual one.
  const style = isScalar && schema.type !== 'array' && !styles.includes(stated) ? usual : stated;
  const { explode } = parameter;
  return {
    ...((style !== usual || !isScalar) && { style }),
    ...(typeof explode === 'boolean' && explode !== (style === 'form') && { explode }),
  };
}
