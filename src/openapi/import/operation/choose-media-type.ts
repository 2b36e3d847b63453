import { type BodyKind, CONTENT_TYPES } from '../../../http/wire/binding.js';
import { isJson, isText, mediaTypeOf } from '../../../http/wire/media-type.js';
import type { ApiDocument } from '../document/api-document.js';
import { entriesOf, type Node } from '../document/nodes.js';

/** One of the media types in which an operation takes its body. */
export interface BodyMediaType {
  readonly contentType: string;
  readonly kind: BodyKind;
  /** Its Media Type Object. */
  readonly media: Node;
}

const PREFERRED_KINDS: readonly BodyKind[] = ['json', 'form', 'multipart', 'text', 'bytes'];

/** The media types of a request body, best first. Among equals, the document's order holds. */
export function rankMediaTypes(document: ApiDocument, content: unknown, method: string): BodyMediaType[] {
  return entriesOf(document.resolve(content))
    .map(([contentType, given]) => {
      const media = document.follow(given);
      const type = mediaTypeOf(contentType);
      const schema = document.follow(media.schema);
      const kind = kindOf(type, schema);
      return {
        contentType,
        kind,
        media,
        rank: PREFERRED_KINDS.indexOf(kind) * 3 + misfitOf(type, schema, method),
      };
    })
    .sort((a, b) => a.rank - b.rank);
}

function kindOf(type: string, schema: Node): BodyKind {
  const isStructured = schema.type !== 'string' && schema.type !== 'file' && Object.keys(schema).length > 0;
  if (isJson(type) || (type.includes('*') && isStructured)) return 'json';
  if (type === CONTENT_TYPES.form) return 'form';
  if (type === CONTENT_TYPES.multipart) return 'multipart';
  return isText(type) ? 'text' : 'bytes';
}

/** From 0 to 2. Frameworks list every type that they can parse, whatever the schema, and often JSON Patch first. */
function misfitOf(type: string, schema: Node, method: string): number {
  const isList = schema.type === 'array' || schema.items !== undefined;
  if (type.endsWith('json-patch+json')) return isList && method === 'PATCH' ? 0 : 2;
  if (type.endsWith('merge-patch+json')) return isList ? 2 : 0;
  return type.includes('*') ? 1 : 0;
}
