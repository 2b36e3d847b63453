import type { HttpField, HttpOptions, HttpStyle } from '../../core/contracts/http-options.js';
import { type BodyKind, CONTENT_TYPES } from '../../http/wire/binding.js';
import { STYLES } from '../../http/wire/check-binding.js';
import { isJson, isText, mediaTypeOf } from '../../http/wire/media-type.js';
import { isRecord } from '../../schema/json/values.js';
import { entriesOf, followed, itemsOf, type Node, textOf } from './read-document.js';
import type { SchemaSet } from './schema-converter.js';

/** One field of an imported input. */
export interface ImportedField {
  readonly http: HttpField & { readonly name: string };
  readonly schema: unknown;
  readonly required: boolean;
}

/** A request body: as one value, and as fields of the input if it is a plain object. */
export interface ImportedBody {
  readonly http: Pick<HttpOptions, 'body' | 'contentType'>;
  readonly whole: ImportedField;
  readonly fields: readonly ImportedField[] | undefined;
}

/** Which kind is sent when an operation takes several. */
const PREFERENCE: readonly BodyKind[] = ['json', 'form', 'multipart', 'text', 'bytes'];
/** Keywords that say nothing which would be lost if an object's fields were set among others. */
const PLAIN = /^(type|properties|required|allOf|description|default|examples?|nullable)$/;
const MAX_ALL_OF_DEPTH = 16;

/** Reads an operation's `requestBody`. */
export function readBody(document: Node, requestBody: unknown, schemas: SchemaSet): ImportedBody | undefined {
  const { content, required, description } = followed(document, requestBody);
  const [offer] = entriesOf(content)
    .map(([type, media]) => ({ type, media: followed(document, media) }))
    .map((each) => ({ ...each, kind: kindOf(mediaTypeOf(each.type), followed(document, each.media.schema)) }))
    .sort((a, b) => PREFERENCE.indexOf(a.kind) - PREFERENCE.indexOf(b.kind));
  if (!offer) return undefined;
  const { type, media, kind } = offer;
  const isUsual = type.includes('*') || kind === 'multipart' || type === CONTENT_TYPES[kind];
  const http = { ...(kind !== 'json' && { body: kind }), ...(!isUsual && { contentType: type }) };
  const whole = (schema: Node): ImportedField => ({
    http: { in: 'wholeBody', name: 'body' },
    schema: { ...(textOf(description) && { description }), ...schema },
    required: required === true,
  });
  if (kind === 'bytes') return { http, whole: whole(asBase64({ description })), fields: undefined };
  if (kind === 'text')
    return {
      http,
      whole: whole({ type: 'string', description: textOf(description) ?? `The body, as ${type}` }),
      fields: undefined,
    };

  const schema = schemas.convert(media.schema);
  const encodings = new Map(entriesOf(media.encoding));
  const fields = fieldsOf(schema, schemas, 0)?.map((field) =>
    kind === 'json'
      ? field
      : asFormField(field, followed(document, encodings.get(field.http.name)), kind, schemas),
  );
  const needsType = kind !== 'json' && schemas.open(schema).type === undefined;
  return {
    http,
    whole: whole(needsType ? { type: 'object', ...schema } : schema),
    fields: fields?.length ? fields : undefined,
  };
}

function kindOf(type: string, schema: Node): BodyKind {
  if (isJson(type) || (type.includes('*') && schema.type !== 'string' && Object.keys(schema).length > 0))
    return 'json';
  if (type === CONTENT_TYPES.form) return 'form';
  if (type === CONTENT_TYPES.multipart) return 'multipart';
  return isText(type) ? 'text' : 'bytes';
}

/** The fields of an object that is nothing more than its fields, with those of each `allOf` part. */
function fieldsOf(schema: unknown, schemas: SchemaSet, depth: number): ImportedField[] | undefined {
  const node = schemas.open(schema);
  const isPlain = Object.entries(node).every(
    ([key, value]) => PLAIN.test(key) || (key.endsWith('Properties') && value === false),
  );
  if (!isPlain || depth > MAX_ALL_OF_DEPTH || (node.type ?? 'object') !== 'object') return undefined;
  const required = itemsOf(node.required).map(String);
  const field = (name: string, part: unknown): ImportedField => ({
    http: { in: 'body', name },
    schema: part,
    required: required.includes(name),
  });
  const parts = itemsOf(node.allOf).map((part) => fieldsOf(part, schemas, depth + 1));
  if (parts.includes(undefined)) return undefined;
  const own = [
    ...entriesOf(node.properties).map(([name, part]) => field(name, part)),
    ...required.map((name) => field(name, undefined)),
  ];
  const merged = new Map<string, ImportedField>();
  for (const next of [...parts.flatMap((part) => part ?? []), ...own]) {
    const known = merged.get(next.http.name);
    const both =
      known?.schema && next.schema ? { allOf: [known.schema, next.schema] } : (known?.schema ?? next.schema);
    merged.set(next.http.name, { ...next, schema: both, required: next.required || !!known?.required });
  }
  return [...merged.values()];
}

function asFormField(
  field: ImportedField,
  encoding: Node,
  kind: BodyKind,
  schemas: SchemaSet,
): ImportedField {
  const node = schemas.open(field.schema);
  const item = node.type === 'array' ? schemas.open(node.items) : node;
  const contentType = textOf(encoding.contentType);
  if (kind === 'multipart' && item.format === 'binary') {
    const file = contentType && !/[*,]/.test(contentType) ? { contentType } : true;
    const schema = item === node ? asBase64(node) : { ...node, items: asBase64(item) };
    return { ...field, schema, http: { ...field.http, file } };
  }
  const hasStyle = STYLES.body.includes(encoding.style as HttpStyle) || typeof encoding.explode === 'boolean';
  const isJsonText = contentType && isJson(mediaTypeOf(contentType)) && node.type !== 'string';
  const style = hasStyle ? ((encoding.style ?? 'form') as HttpStyle) : isJsonText ? 'json' : undefined;
  const explode = typeof encoding.explode === 'boolean' && { explode: encoding.explode };
  return { ...field, http: { ...field.http, ...(style && { style }), ...explode } };
}

function asBase64(node: unknown): Node {
  const description = isRecord(node) ? textOf(node.description) : undefined;
  return {
    type: 'string',
    description: description ? `${description} (the content, in base64)` : 'The content, in base64',
  };
}
