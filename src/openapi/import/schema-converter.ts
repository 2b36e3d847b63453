import { readNumber } from '../../schema/decode/read-number.js';
import { toJson } from '../../schema/json/to-json.js';
import { isRecord, setOwn } from '../../schema/json/values.js';
import { compilePattern, RULE_KEYWORDS } from '../../schema/shape/rules.js';
import { entriesOf, followed, itemsOf, type Node, targetOf, textOf } from './read-document.js';

/** Whether a schema describes what is sent or what comes back. */
export type Direction = 'request' | 'response';

const ONE_SCHEMA =
  /^(items|additionalItems|additionalProperties|unevaluatedProperties|propertyNames|contains|not|if|then|else)$/;
const SCHEMA_LIST = /^(allOf|anyOf|oneOf|prefixItems)$/;
const SCHEMA_MAP = /^(properties|patternProperties|dependentSchemas)$/;
const TYPE = /^(object|array|string|number|integer|boolean|null)$/;
const STRUCTURE = ['nullable', 'enum', 'const', 'required', 'description'];

/** A reply is held to its structure only: the work is done by then, and real servers outgrow their limits. */
const KEPT: Record<Direction, readonly string[]> = {
  request: [
    ...STRUCTURE,
    ...RULE_KEYWORDS,
    'default',
    'example',
    'examples',
    'dependentRequired',
    'minContains',
    'maxContains',
  ],
  response: STRUCTURE,
};
const DEMANDS = /^(not|if|then|else|contains|propertyNames|dependentSchemas)$/;

/** A document's schemas as plain JSON Schema, for one direction. What they refer to gathers in `$defs`. */
export class SchemaSet {
  readonly $defs: Record<string, unknown> = {};
  readonly #document: Node;
  readonly #direction: Direction;
  readonly #names = new Map<unknown, string>();
  readonly #entered = new Set<unknown>();
  readonly #seen = new Set<unknown>();
  readonly #pending: unknown[] = [];

  constructor(document: Node, direction: Direction) {
    this.#document = document;
    this.#direction = direction;
  }

  /** Converts a schema, and each that it refers to. */
  convert(node: unknown): Node {
    this.#seen.clear();
    const schema = this.#convert(node ?? {});
    // A queue, since a chain of references may be longer than the call stack.
    for (const target of this.#pending)
      setOwn(this.$defs, this.#names.get(target) ?? '', this.#structure(target, new Set()));
    this.#pending.length = 0;
    return isRecord(schema) ? schema : schema === false ? { not: {} } : {};
  }

  /** A converted schema with its reference followed. */
  open(schema: unknown): Node {
    return followed({ $defs: this.$defs }, schema);
  }

  /** The definitions that these schemas lead to. A body that was spread into fields leaves its own unused. */
  reachedFrom(roots: readonly unknown[]): Node {
    const parts = new Set(roots);
    for (const part of parts) {
      if (typeof part !== 'object' || part === null) continue;
      for (const inner of Object.values(part)) parts.add(inner);
      const { $ref } = part as Node;
      if (typeof $ref === 'string') parts.add(this.$defs[$ref.replace('#/$defs/', '')]);
    }
    return Object.fromEntries(Object.entries(this.$defs).filter(([name]) => parts.has(`#/$defs/${name}`)));
  }

  #convert(node: unknown): unknown {
    // An object that is met again, by a YAML alias or in a dereferenced document, may contain itself.
    const hasParts =
      isRecord(node) &&
      Object.keys(node).some((key) => ONE_SCHEMA.test(key) || SCHEMA_LIST.test(key) || SCHEMA_MAP.test(key));
    if (hasParts && this.#seen.has(node)) return { $ref: this.#define(node, 'Shared') };
    this.#seen.add(node);
    return this.#structure(node, new Set());
  }

  #define(target: unknown, wanted: string): string {
    let name = this.#names.get(target);
    if (!name) {
      const base = wanted.replace(/[^\w.-]+/g, '_') || 'Schema';
      name = base;
      for (let count = 2; Object.hasOwn(this.$defs, name); count++) name = `${base}${count}`;
      setOwn(this.$defs, name, {});
      this.#names.set(target, name);
      this.#pending.push(target);
    }
    return `#/$defs/${name}`;
  }

  #structure(node: unknown, hiddenAbove: ReadonlySet<string>): unknown {
    if (!isRecord(node)) return typeof node === 'boolean' ? node : {};
    const hidden = new Set([...hiddenAbove, ...this.#hiddenIn(node)]);
    const isResponse = this.#direction === 'response';
    const schema: Node = {};
    for (const [key, value] of Object.entries(node)) {
      if (isResponse && (DEMANDS.test(key) || (value === false && key.endsWith('Properties')))) continue;
      if (key === '$ref' && typeof value === 'string') {
        schema.$ref = this.#define(targetOf(this.#document, value), value.split('/').at(-1) ?? '');
      } else if (key === 'allOf') {
        schema.allOf = itemsOf(value).map((part) => this.#part(part, node, hidden));
      } else if (SCHEMA_LIST.test(key) || (key === 'items' && Array.isArray(value))) {
        // Options overlap once a discriminator, or the limits that told them apart, are gone.
        const mayOverlap = key === 'oneOf' && !node.anyOf && (isResponse || node.discriminator);
        schema[mayOverlap ? 'anyOf' : key] = itemsOf(value).map((part) => this.#convert(part));
      } else if (SCHEMA_MAP.test(key)) {
        const shown = entriesOf(value).filter(([name]) => !hidden.has(name));
        schema[key] = Object.fromEntries(shown.map(([name, part]) => [name, this.#convert(part)]));
      } else if (ONE_SCHEMA.test(key)) {
        schema[key] = this.#convert(value);
      } else if (key === 'type') {
        // Documents also say `String`, `int` or `file`. What is no type of JSON's is left to the server.
        const types = [value].flat().map((type) => String(type).toLowerCase());
        if (types.every((type) => TYPE.test(type))) schema.type = Array.isArray(value) ? types : types[0];
      } else if (key === 'enum' && node.type === 'string') {
        // In YAML, an unquoted 1 or true is no string, and nothing would fit.
        schema.enum = itemsOf(toJson(value)).map((each) => (typeof each === 'object' ? each : String(each)));
      } else if (key === 'title' && 'const' in node) {
        // This is how 3.1 names the values of an enum, and a bare 3 tells a model nothing.
        schema.description ??= textOf(value);
      } else if (key === 'required') {
        const required = itemsOf(value).filter((name) => !hidden.has(String(name)));
        if (required.length > 0) schema.required = required;
      } else if (KEPT[this.#direction].includes(key) && (key !== 'pattern' || isPattern(value))) {
        // Another YAML parser may have made a `Date` of an example.
        schema[key] = (isQuotedLimit(key, value) ? readNumber(value) : undefined) ?? toJson(value);
      }
    }
    if (!isResponse && isBinary(node))
      Object.assign(schema, { type: schema.type ?? 'string', format: 'binary' });
    return schema;
  }

  /** One part of an `allOf`. It is copied, rather than referred to, when the whole changes its meaning. */
  #part(part: unknown, whole: Node, hidden: ReadonlySet<string>): unknown {
    const { oneOf, anyOf, ...target } = followed(this.#document, part);
    // A parent that lists its subtypes, each of which extends it, would otherwise lead only back to itself.
    const isParent = [...itemsOf(oneOf), ...itemsOf(anyOf)].some(
      (option) =>
        isRecord(option) &&
        typeof option.$ref === 'string' &&
        targetOf(this.#document, option.$ref) === whole,
    );
    const own = this.#hiddenIn(target);
    if (this.#entered.has(part) || (!isParent && [...hidden].every((name) => own.has(name))))
      return this.#convert(part);
    this.#entered.add(part);
    const copy = this.#structure(isParent ? target : followed(this.#document, part), hidden);
    this.#entered.delete(part);
    return copy;
  }

  /** The fields that do not travel this way. One part of an `allOf` may mark a field that another requires. */
  #hiddenIn(schema: Node): Set<string> {
    const mark = this.#direction === 'request' ? 'readOnly' : 'writeOnly';
    const isMarked = (field: unknown): boolean => this.#partsOf(field).some((part) => part[mark] === true);
    const fields = this.#partsOf(schema).flatMap(({ properties }) => entriesOf(properties));
    return new Set(fields.filter(([, field]) => isMarked(field)).map(([name]) => name));
  }

  /** A schema, and each that it takes in whole by `$ref` or `allOf`. */
  #partsOf(schema: unknown): Node[] {
    const parts = new Set([schema]);
    for (const part of parts) {
      if (!isRecord(part)) continue;
      if (typeof part.$ref === 'string') parts.add(targetOf(this.#document, part.$ref));
      for (const inner of itemsOf(part.allOf)) parts.add(inner);
    }
    return [...parts].filter(isRecord);
  }
}

/** A limit such as `maximum: "100"` has one reading, and as text it would not be enforced. */
function isQuotedLimit(keyword: string, value: unknown): value is string {
  return typeof value === 'string' && /^(min|max|exclusiveM|multipleOf)/.test(keyword);
}

/** 3.0 and 3.1 have different ways to say that a string stands for a file. */
function isBinary({ type, format, contentEncoding, contentMediaType }: Node): boolean {
  if (type === 'file' || format === 'binary' || contentEncoding === 'binary') return true;
  return (
    !contentEncoding &&
    /^(image|audio|video)\/|^application\/(octet-stream|pdf|zip)/.test(String(contentMediaType))
  );
}

/** A pattern in another language's syntax is left to the server. */
function isPattern(pattern: unknown): boolean {
  try {
    compilePattern(String(pattern));
  } catch {
    return false;
  }
  // Outside Unicode mode, these would compile and then match the wrong text.
  return (
    !/\\[AZzhQ]|\[\[:/.test(String(pattern)) &&
    (compilePattern(String(pattern)).unicode || !/\\p\{/i.test(String(pattern)))
  );
}
