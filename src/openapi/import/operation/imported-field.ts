import type { HttpField } from '../../../core/contracts/http-options.js';
import { isRecord } from '../../../core/setup/is-record.js';
import { entriesOf, itemsOf, type Node } from '../document/nodes.js';
import type { SchemaConverter } from '../schemas/schema-converter.js';

/** One field of an imported contract's input. */
export interface ImportedField {
  readonly http: HttpField & { readonly name: string };
  /** Already converted. */
  readonly schema: unknown;
  readonly required: boolean;
}

/** Keywords that lose nothing when an object's properties are set among other fields. */
const PLAIN_KEYWORD = /^(type|properties|required|allOf|description|default|examples?|nullable)$/;
const MAX_DEPTH = 16;

/** Whether a converted schema is an object that says nothing more than which properties it has. */
export function isPlainObject(schema: unknown, converter: SchemaConverter, depth = 0): boolean {
  const node = converter.follow(schema);
  return (
    depth <= MAX_DEPTH &&
    (node.type ?? 'object') === 'object' &&
    entriesOf(node).every(
      ([key, value]) => PLAIN_KEYWORD.test(key) || (key.endsWith('Properties') && value === false),
    ) &&
    itemsOf(node.allOf).every((part) => isPlainObject(part, converter, depth + 1))
  );
}

/** The properties of a converted schema as body fields, with those of its `allOf`. Those of a `oneOf` are optional. */
export function propertyFields(schema: unknown, converter: SchemaConverter, depth = 0): ImportedField[] {
  if (depth > MAX_DEPTH) return [];
  const node = converter.follow(schema);
  const fieldsIn = (list: unknown): ImportedField[] =>
    itemsOf(list).flatMap((part) => propertyFields(part, converter, depth + 1));
  const field = (name: string, part: unknown, required: boolean): ImportedField => ({
    http: { in: 'body', name },
    schema: part,
    required,
  });
  const ofOptions = fieldsIn(node.anyOf ?? node.oneOf).map((each) => ({ ...each, required: false }));
  return mergeByName('allOf', [
    ...fieldsIn(node.allOf),
    ...entriesOf(node.properties).map(([name, part]) => field(name, part, false)),
    ...mergeByName('anyOf', ofOptions),
    ...itemsOf(node.required).map((name) => field(String(name), undefined, true)),
  ]);
}

/** A converted schema without the wrappers that only describe it or make it nullable. */
export function unwrap(schema: unknown, converter: SchemaConverter): Node {
  let node = converter.follow(schema);
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    const { allOf, anyOf, ...outer } = node;
    const inner = itemsOf(allOf ?? anyOf).filter((part) => !isRecord(part) || part.type !== 'null');
    if (inner.length !== 1) break;
    node = { ...converter.follow(inner[0]), ...outer };
  }
  return node;
}

function mergeByName(keyword: 'allOf' | 'anyOf', fields: readonly ImportedField[]): ImportedField[] {
  const merged = new Map<string, ImportedField>();
  for (const next of fields) {
    const known = merged.get(next.http.name);
    const differ =
      known?.schema && next.schema && JSON.stringify(known.schema) !== JSON.stringify(next.schema);
    const schema = differ ? { [keyword]: [known.schema, next.schema] } : (known?.schema ?? next.schema);
    merged.set(next.http.name, { ...next, schema, required: next.required || !!known?.required });
  }
  return [...merged.values()];
}
