import { isJson, mediaTypeOf } from '../../../http/wire/media-type.js';
import type { ApiDocument } from '../document/api-document.js';
import { entriesOf, type Node } from '../document/nodes.js';
import type { SchemaConverter } from '../schemas/schema-converter.js';
import type { ListedOperation } from './list-operations.js';

/** The kind of contract that an operation becomes, and the schema of its result or items, if it has one. */
export interface ImportedOutput {
  readonly kind: 'request' | 'command' | 'stream';
  readonly output?: Node | undefined;
}

const NO_CONTENT = { type: 'null' };

/** Reads an operation's successful responses. */
export function readOutput(
  document: ApiDocument,
  { node, operation }: ListedOperation,
  converter: SchemaConverter,
): ImportedOutput {
  const responses = entriesOf(document.follow(node.responses));
  const successes = responses.filter(([status]) => status.startsWith('2'));
  const contents = successes.map(([, response]) =>
    entriesOf(document.follow(response).content).map(([type, media]) => ({
      type: mediaTypeOf(type),
      media: document.follow(media),
    })),
  );
  const mediaTypes = contents.flat();
  // Where no success is described, whatever comes back is passed on.
  if (mediaTypes.length === 0)
    return { kind: operation.writes && successes.length > 0 ? 'command' : 'request' };

  const events = mediaTypes.find(({ type }) => type === 'text/event-stream');
  if (events && !mediaTypes.some(({ type }) => isJson(type))) {
    const schema = eventDataSchema(document, events.media);
    return { kind: 'stream', output: schema ? converter.convert(schema) : undefined };
  }

  const options = contents.map((content) => {
    if (content.length === 0) return NO_CONTENT;
    const schema = content.find(({ type }) => isJson(type))?.media.schema;
    return schema ? converter.convert(schema) : undefined;
  });
  if (options.some((option) => !option || Object.keys(option).length === 0)) return { kind: 'request' };
  const anyOf = [...new Map(options.map((option) => [JSON.stringify(option), option])).values()];
  return { kind: 'request', output: anyOf.length === 1 ? anyOf[0] : { anyOf } };
}

/** The schema of one server-sent event's data, if the document has one. */
function eventDataSchema(document: ApiDocument, { itemSchema, schema }: Node): unknown {
  if (itemSchema) {
    // OpenAPI 3.2 describes the whole event, whose `data` is a string with JSON in it.
    const { properties, oneOf, anyOf } = document.follow(itemSchema);
    return oneOf || anyOf ? undefined : document.follow(document.follow(properties).data).contentSchema;
  }
  // A string, or a list, describes the stream as a whole rather than one of its items.
  return /^(string|array)$/.test(String(document.follow(schema).type)) ? undefined : schema;
}
