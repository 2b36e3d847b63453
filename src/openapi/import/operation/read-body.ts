import type { HttpOptions } from '../../../core/contracts/http-options.js';
import { CONTENT_TYPES } from '../../../http/wire/binding.js';
import { portableKey } from '../../../schema/shape/portable-names.js';
import { entriesOf, itemsOf, type Node, textOf, withNote } from '../document/nodes.js';
import { type BodyMediaType, rankMediaTypes } from './choose-media-type.js';
import { asFormField, isFileSchema } from './form-fields.js';
import { type ImportedField, isPlainObject, propertyFields } from './imported-field.js';
import type { RequestContext } from './read-parameters.js';

/** A request body as fields of the input: one for each of its properties, or a single one named `body`. */
export interface ImportedBody {
  readonly http: Pick<HttpOptions, 'body' | 'contentType'>;
  readonly fields: readonly ImportedField[];
}

/** The rest of the request that a body is part of. */
export interface BodyContext extends RequestContext {
  readonly method: string;
  readonly parameters: readonly ImportedField[];
}

/** The usual names of a property by which a server notices that a record has changed since it was read. */
const VERSION_PROPERTY = /(version|revision|etag|^_?rev)$/i;

/** Reads an operation's Request Body Object. Undefined if it offers no content. */
export function readBody(requestBody: Node, context: BodyContext): ImportedBody | undefined {
  const chosen = chooseMediaType(requestBody.content, context);
  if (!chosen) return undefined;
  const { contentType, kind } = chosen;
  const isUsualType =
    contentType.includes('*') || kind === 'multipart' || contentType === CONTENT_TYPES[kind];
  const http = { ...(kind !== 'json' && { body: kind }), ...(!isUsualType && { contentType }) };
  const description = textOf(requestBody.description);
  const asOneField = (schema: Node): ImportedBody => ({
    http,
    fields: [
      {
        http: { in: 'wholeBody', name: 'body' },
        schema: { ...(description && { description }), ...schema },
        required: requestBody.required === true,
      },
    ],
  });
  if (kind === 'bytes')
    return asOneField({ type: 'string', description: withNote(description, 'the content, in base64') });
  if (kind === 'text')
    return asOneField({ type: 'string', description: description ?? `The body, as ${contentType}` });

  const schema = context.converter.convert(chosen.media.schema);
  const readOnly = readOnlyPropertiesToSend(chosen.media.schema, context);
  const fields = spreadFields(schema, chosen, context);
  if (fields) {
    const extra = propertyFields({ properties: readOnly }, context.converter);
    return { http, fields: [...fields, ...extra.filter((field) => !clashes(field, context))] };
  }
  const whole = Object.keys(readOnly).length > 0 ? { allOf: [schema], properties: readOnly } : schema;
  const needsType = kind !== 'json' && context.converter.follow(schema).type === undefined;
  return asOneField(needsType ? { type: 'object', ...whole } : whole);
}

/** The best media type, unless that has a file among its fields and multipart is offered, which can carry it. */
function chooseMediaType(
  content: unknown,
  { document, converter, method }: BodyContext,
): BodyMediaType | undefined {
  const ranked = rankMediaTypes(document, content, method);
  const [best] = ranked;
  const multipart = ranked.find(({ kind }) => kind === 'multipart');
  if (!best || !multipart) return best;
  const fields = propertyFields(converter.convert(best.media.schema), converter);
  return fields.some(({ schema }) => isFileSchema(schema, converter)) ? multipart : best;
}

/** A body's properties as fields beside the parameters. Undefined if it must stay one value. */
function spreadFields(
  schema: Node,
  { kind, media }: BodyMediaType,
  context: BodyContext,
): ImportedField[] | undefined {
  const { document, converter } = context;
  const isPlain = isPlainObject(schema, converter);
  if (!isPlain && kind !== 'multipart') return undefined;
  const encodings = new Map(entriesOf(media.encoding));
  const fields = propertyFields(schema, converter).map((field) =>
    kind === 'json'
      ? field
      : asFormField(field, document.follow(encodings.get(field.http.name)), kind, converter),
  );
  // Only a field of the input itself can be marked as a file or given a style.
  if (fields.some(({ http }) => http.file || (isPlain && http.style))) return fields;
  return isPlain && fields.length > 0 && !fields.some((field) => clashes(field, context))
    ? fields
    : undefined;
}

function clashes(field: ImportedField, { parameters }: BodyContext): boolean {
  return parameters.some(({ http }) => portableKey(http.name) === portableKey(field.http.name));
}

/**
 * A property that is both required and read-only is, by OpenAPI 3.0, required only in responses. Yet many servers
 * want it sent back with an update, above all a version number. In those cases it is offered, as an optional one.
 */
function readOnlyPropertiesToSend(schema: unknown, { document, converter, method }: BodyContext): Node {
  const parts = document.partsOf(schema);
  const required = parts.flatMap((part) => itemsOf(part.required));
  const isUpdate = method === 'PUT' || method === 'PATCH';
  const properties = parts
    .flatMap((part) => document.propertiesOf(part))
    .filter(([name]) => required.includes(name) && (isUpdate || VERSION_PROPERTY.test(name)))
    .filter(([, property]) => converter.isHidden(property))
    .map(([name, property]) => {
      const converted = converter.convert(property);
      const note = 'set by the server; send only the value that it gave';
      return [name, { ...converted, description: withNote(converter.follow(converted).description, note) }];
    });
  return Object.fromEntries(properties);
}
