import { isJson, mediaTypeOf } from '../../http/wire/media-type.js';
import type { Located } from './list-operations.js';
import { entriesOf, followed, type Node } from './read-document.js';
import type { SchemaSet } from './schema-converter.js';

/** The kind of contract that an operation becomes, and the schema of its result or items, if it has one. */
export interface ImportedOutput {
  readonly kind: 'request' | 'command' | 'stream';
  readonly output?: Node | undefined;
}

const EMPTY = { type: 'null' };

/** Reads an operation's successful responses. */
export function readOutput(document: Node, { node, operation }: Located, schemas: SchemaSet): ImportedOutput {
  const responses = entriesOf(node.responses);
  const successes = responses.filter(([status]) => status.startsWith('2'));
  const contents = successes.map(([, response]) =>
    entriesOf(followed(document, response).content).map(([type, media]) => ({
      type: mediaTypeOf(type),
      media: followed(document, media),
    })),
  );
  const offers = contents.flat();
  // Where no success is described, whatever comes back is passed on.
  if (offers.length === 0) return { kind: operation.writes && successes.length > 0 ? 'command' : 'request' };

  const events = offers.find(({ type }) => type === 'text/event-stream');
  if (events && !offers.some(({ type }) => isJson(type))) {
    const schema = events.media.itemSchema ? undefined : events.media.schema;
    // A string, or a list, describes the stream as a whole rather than one of its items.
    const isItem = schema && !/^(string|array)$/.test(String(followed(document, schema).type));
    return { kind: 'stream', output: isItem ? schemas.convert(schema) : undefined };
  }

  const options = contents.map((content) => {
    if (content.length === 0) return EMPTY;
    const schema = content.find(({ type }) => isJson(type))?.media.schema;
    return schema ? schemas.convert(schema) : undefined;
  });
  if (options.some((option) => !option || Object.keys(option).length === 0)) return { kind: 'request' };
  const anyOf = [...new Map(options.map((option) => [JSON.stringify(option), option])).values()];
  return { kind: 'request', output: anyOf.length === 1 ? anyOf[0] : { anyOf } };
}
