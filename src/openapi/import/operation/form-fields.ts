import type { HttpStyle } from '../../../core/contracts/http-options.js';
import { type BodyKind, CONTENT_TYPES } from '../../../http/wire/binding.js';
import { STYLES } from '../../../http/wire/check-binding.js';
import { isJson, mediaTypeOf } from '../../../http/wire/media-type.js';
import { type Node, textOf, withNote } from '../document/nodes.js';
import type { SchemaConverter } from '../schemas/schema-converter.js';
import { type ImportedField, unwrap } from './imported-field.js';

const FILE_NOTE =
  'the content in base64 or, to give the file a name and a type, a URL like data:image/png;name=logo.png;base64,…';

/** Whether a converted schema is that of a file, or of a list of files. */
export function isFileSchema(schema: unknown, converter: SchemaConverter): boolean {
  const node = unwrap(schema, converter);
  return (node.type === 'array' ? unwrap(node.items, converter) : node).format === 'binary';
}

/** Applies an entry of a media type's `encoding` to a field of a form. */
export function asFormField(
  field: ImportedField,
  encoding: Node,
  kind: BodyKind,
  converter: SchemaConverter,
): ImportedField {
  const contentType = textOf(encoding.contentType);
  if (kind === 'multipart' && isFileSchema(field.schema, converter))
    return asFileField(field, contentType, converter);
  const hasStyle = STYLES.body.includes(encoding.style as HttpStyle) || typeof encoding.explode === 'boolean';
  const isJsonText =
    contentType && isJson(mediaTypeOf(contentType)) && converter.follow(field.schema).type !== 'string';
  const style = hasStyle ? ((encoding.style ?? 'form') as HttpStyle) : isJsonText ? 'json' : undefined;
  const explode = typeof encoding.explode === 'boolean' && { explode: encoding.explode };
  return { ...field, http: { ...field.http, ...(style && { style }), ...explode } };
}

function asFileField(
  field: ImportedField,
  statedType: string | undefined,
  converter: SchemaConverter,
): ImportedField {
  const node = unwrap(field.schema, converter);
  const item = node.type === 'array' ? unwrap(node.items, converter) : node;
  const given = statedType ?? textOf(item.contentMediaType);
  // `application/octet-stream` stands for any file, and would hide the real type.
  const accepted = given === CONTENT_TYPES.bytes ? undefined : given;
  const isOneType = accepted !== undefined && !/[*,]/.test(accepted);
  const note = accepted ? `${FILE_NOTE} It must be ${accepted}` : FILE_NOTE;
  const file = { type: 'string', description: withNote(item.description, note) };
  return {
    ...field,
    schema: item === node ? file : { ...node, items: file },
    http: { ...field.http, file: isOneType ? { contentType: accepted } : true },
  };
}
