import { isRecord } from '../../../core/setup/is-record.js';
import { setOwn } from '../../../schema/json/values.js';
import type { ApiDocument } from '../document/api-document.js';
import { entriesOf, itemsOf, type Node } from '../document/nodes.js';
import { hasMisplacedEnum, readRequestKeywords, readTypeKeywords } from './fix-keywords.js';
import { Subtypes } from './subtypes.js';

/** Whether a schema describes what is sent or what comes back. */
export type Direction = 'request' | 'response';

const HOLDS_SCHEMA =
  /^(items|additionalItems|additionalProperties|unevaluatedProperties|propertyNames|contains|not|if|then|else)$/;
const HOLDS_SCHEMA_LIST = /^(allOf|anyOf|oneOf|prefixItems)$/;
const HOLDS_SCHEMA_MAP = /^(properties|patternProperties|dependentSchemas)$/;
const CONDITION = /^(not|if|then|else|contains|propertyNames|dependentSchemas)$/;
const DEFINITIONS = '#/$defs/';

/** What a part of an `allOf` or `oneOf` takes over from the schema that it is in. */
interface Enclosing {
  /** The properties that are left out. One part may mark a property `readOnly` that another requires. */
  readonly hidden: ReadonlySet<string>;
  /** The schema is a child type, so a parent that it includes must not bring the other children's properties. */
  readonly isSubtype: boolean;
}

const STANDALONE: Enclosing = { hidden: new Set(), isSubtype: false };

/**
 * Converts a document's schemas to plain JSON Schema, for one direction. Those that they refer to are collected in
 * `$defs`. A response is held only to its structure: the work is done by then, and real servers outgrow their limits.
 */
export class SchemaConverter {
  readonly $defs: Node = {};
  readonly #document: ApiDocument;
  readonly #subtypes: Subtypes;
  readonly #isRequest: boolean;
  /** The name in `$defs` of each schema of the document that has one. */
  readonly #names = new Map<unknown, string>();
  /** Schemas that have a name and are not yet converted. */
  readonly #pending: unknown[] = [];
  readonly #seen = new Set<unknown>();
  readonly #inlining = new Set<unknown>();

  constructor(document: ApiDocument, direction: Direction) {
    this.#document = document;
    this.#subtypes = new Subtypes(document);
    this.#isRequest = direction === 'request';
  }

  /** Converts a schema, and each that it refers to. */
  convert(node: unknown): Node {
    this.#seen.clear();
    const schema = this.#convertOrShare(node ?? {});
    // A queue, since a chain of references may be longer than the call stack.
    for (const target of this.#pending) {
      setOwn(this.$defs, this.#names.get(target) ?? '', this.#convertNode(target, STANDALONE));
    }
    this.#pending.length = 0;
    return isRecord(schema) ? schema : schema === false ? { not: {} } : {};
  }

  /** Runs `work`. If it throws, the definitions that it added are removed, since some may be unfinished. */
  transaction<Result>(work: () => Result): Result {
    const countBefore = this.#names.size;
    try {
      return work();
    } catch (error) {
      for (const [target, name] of [...this.#names].slice(countBefore)) {
        this.#names.delete(target);
        delete this.$defs[name];
      }
      this.#pending.length = 0;
      this.#inlining.clear();
      throw error;
    }
  }

  /** A converted schema with its `$ref` followed. */
  follow(schema: unknown): Node {
    let node = isRecord(schema) ? schema : {};
    const seen = new Set<string>();
    while (typeof node.$ref === 'string') {
      const { $ref, ...beside } = node;
      if (seen.has($ref))
        throw new Error(`$ref ${JSON.stringify($ref)} leads only back to itself. Correct it`);
      seen.add($ref);
      const target = this.$defs[$ref.slice(DEFINITIONS.length)];
      node = { ...(isRecord(target) && target), ...beside };
    }
    return node;
  }

  /** The definitions that these converted schemas lead to. */
  definitionsUsedBy(roots: readonly unknown[]): Node {
    const parts = new Set(roots);
    for (const part of parts) {
      if (typeof part !== 'object' || part === null) continue;
      for (const inner of Object.values(part)) parts.add(inner);
      const { $ref } = part as Node;
      if (typeof $ref === 'string') parts.add(this.$defs[$ref.slice(DEFINITIONS.length)]);
    }
    return Object.fromEntries(Object.entries(this.$defs).filter(([name]) => parts.has(DEFINITIONS + name)));
  }

  /** Whether a property of the document does not travel this way: it is `readOnly` in a request, or `writeOnly` in a response. */
  isHidden(property: unknown): boolean {
    return this.#document
      .partsOf(property)
      .some((part) => part[this.#isRequest ? 'readOnly' : 'writeOnly'] === true);
  }

  /** An object that is met twice, by a YAML alias or in a dereferenced document, may contain itself. It gets a name. */
  #convertOrShare(node: unknown): unknown {
    const hasSubschemas = entriesOf(node).some(
      ([key]) => HOLDS_SCHEMA.test(key) || HOLDS_SCHEMA_LIST.test(key) || HOLDS_SCHEMA_MAP.test(key),
    );
    if (hasSubschemas && this.#seen.has(node)) return { $ref: this.#define(node, 'Shared') };
    this.#seen.add(node);
    return this.#convertNode(node, STANDALONE);
  }

  /** Gives a schema a name in `$defs`, and returns the reference to it. */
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
    return DEFINITIONS + name;
  }

  #convertNode(source: unknown, enclosing: Enclosing, omit: readonly string[] = []): unknown {
    if (!isRecord(source)) return typeof source === 'boolean' ? source : {};
    const parts = this.#document.partsOf(source);
    const own: Enclosing = {
      hidden: new Set([...enclosing.hidden, ...this.#hiddenIn(source)]),
      isSubtype: enclosing.isSubtype || (source.$ref === undefined && this.#subtypes.isInFamily(source)),
    };
    let node = enclosing.isSubtype
      ? source
      : this.#subtypes.withChildProperties(source, (property) => this.isHidden(property));
    if (hasMisplacedEnum(node)) {
      node = { ...node, enum: undefined, items: { allOf: [node.items ?? {}], enum: node.enum } };
    }

    const schema: Node = {
      ...(this.#isRequest && readRequestKeywords(node)),
      ...readTypeKeywords(node, parts.find((part) => part.type)?.type),
    };
    const included = itemsOf(node.allOf).map((part) => this.#convertPart(part, source, own));
    if (typeof node.$ref === 'string') {
      const target = this.#document.target(source);
      if (this.#mustInline(target, source, enclosing)) included.push(this.#inline(target, source, own));
      else schema.$ref = this.#define(target, nameIn(node.$ref));
    }

    for (const [key, value] of Object.entries(node)) {
      const isLimit = CONDITION.test(key) || (value === false && key.endsWith('Properties'));
      if (key === 'allOf' || value === undefined || omit.includes(key) || (isLimit && !this.#isRequest))
        continue;
      if (key === 'anyOf' || key === 'oneOf') {
        const options = itemsOf(value).map((option) => this.#convertOption(option, source, own));
        const keyword = key === 'oneOf' && this.#isRequest && isExclusive(options) ? 'oneOf' : 'anyOf';
        if (keyword in schema) included.push({ [keyword]: options });
        else if (options.length > 0) schema[keyword] = options;
      } else if (HOLDS_SCHEMA_LIST.test(key) || (key === 'items' && Array.isArray(value))) {
        schema[key] = itemsOf(value).map((item) => this.#convertOrShare(item));
      } else if (HOLDS_SCHEMA_MAP.test(key)) {
        const shown = entriesOf(this.#document.resolve(value)).filter(([name]) => !own.hidden.has(name));
        schema[key] = Object.fromEntries(shown.map(([name, part]) => [name, this.#convertOrShare(part)]));
      } else if (HOLDS_SCHEMA.test(key)) {
        schema[key] = this.#convertOrShare(value);
      }
    }
    if (included.length > 0) schema.allOf = included;
    const required = this.#requiredIn(node, own.hidden);
    return required.length > 0 ? { ...schema, required } : schema;
  }

  /** One part of an `allOf`. */
  #convertPart(part: unknown, whole: Node, enclosing: Enclosing): unknown {
    return this.#mustInline(part, whole, enclosing)
      ? this.#inline(part, whole, enclosing)
      : this.#convertOrShare(part);
  }

  /** One option of a `oneOf` or `anyOf`, which may require a property that the schema around it hides. */
  #convertOption(option: unknown, whole: Node, { hidden }: Enclosing): unknown {
    const required = this.#document.partsOf(option).flatMap((part) => itemsOf(part.required));
    const requiresHidden = required.some((name) => hidden.has(String(name)));
    return this.#convertPart(option, whole, requiresHidden ? { hidden, isSubtype: false } : STANDALONE);
  }

  /** Whether the schema around a part changes its meaning, so that the shared definition will not do. */
  #mustInline(part: unknown, whole: Node, { hidden, isSubtype }: Enclosing): boolean {
    if (this.#inlining.has(part)) return false;
    const hiddenByItself = this.#hiddenIn(part);
    return (
      [...hidden].some((name) => !hiddenByItself.has(name)) ||
      (isSubtype && this.#document.partsOf(part).some((each) => this.#subtypes.isInFamily(each))) ||
      this.#listsAsOption(part, whole)
    );
  }

  #inline(part: unknown, whole: Node, enclosing: Enclosing): unknown {
    const isBareReference = isRecord(part) && typeof part.$ref === 'string' && Object.keys(part).length === 1;
    // A parent that lists its children, each of which includes it, would otherwise lead only back to itself.
    const isParent = this.#listsAsOption(part, whole);
    const node = isBareReference || isParent ? this.#document.resolve(part) : part;
    this.#inlining.add(part);
    const schema = this.#convertNode(node, enclosing, isParent ? ['oneOf', 'anyOf'] : []);
    this.#inlining.delete(part);
    return schema;
  }

  #listsAsOption(parent: unknown, child: Node): boolean {
    const { oneOf, anyOf } = this.#document.follow(parent);
    return [...itemsOf(oneOf), ...itemsOf(anyOf)].some((option) =>
      this.#document.partsOf(option).includes(child),
    );
  }

  #hiddenIn(schema: unknown): Set<string> {
    const properties = this.#document.partsOf(schema).flatMap((part) => this.#document.propertiesOf(part));
    return new Set(properties.filter(([, property]) => this.isHidden(property)).map(([name]) => name));
  }

  /** What a schema requires, without the properties that it or one of its options hides. */
  #requiredIn(node: Node, hidden: ReadonlySet<string>): string[] {
    const required = itemsOf(node.required).map(String);
    if (required.length === 0) return required;
    const hiddenSets = [hidden, ...itemsOf(node.oneOf ?? node.anyOf).map((option) => this.#hiddenIn(option))];
    return required.filter((name) => !hiddenSets.some((each) => each.has(name)));
  }
}

/**
 * Whether a `oneOf` really means "only one", as in `[{ required: [a] }, { required: [b] }]`. Options that describe
 * types often overlap, so that a valid value fits several. Those are read as `anyOf`.
 */
function isExclusive(options: readonly unknown[]): boolean {
  return options.every((option) =>
    entriesOf(option).every(([key]) => /^(required|not|description)$/.test(key)),
  );
}

/** `#/components/schemas/Pet` and `../models/Pet.yaml` both give `Pet`. */
function nameIn(reference: string): string {
  return (reference.split('/').at(-1) ?? '').replace(/\.(ya?ml|json)#?$/i, '');
}
