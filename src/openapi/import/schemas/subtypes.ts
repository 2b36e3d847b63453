import { isRecord } from '../../../core/setup/is-record.js';
import type { ApiDocument } from '../document/api-document.js';
import { entriesOf, itemsOf, type Node, textOf, withNote } from '../document/nodes.js';

/** A schema that a discriminator can select. */
interface Subtype {
  /** The values of the discriminator's property that select it. */
  readonly values: readonly string[];
  readonly schema: unknown;
  readonly parts: readonly Node[];
}

/** A schema with a `discriminator`, and all that descends from it. */
interface Family {
  readonly propertyName: string;
  readonly parent: Node;
  readonly subtypes: readonly Subtype[];
}

/** A property that some subtypes add to their parent. */
interface AddedProperty {
  readonly schemas: Set<unknown>;
  readonly owners: Set<Subtype>;
}

/**
 * Reads inheritance: a parent has a `discriminator`, and each child includes the parent by `allOf`. Wherever the
 * parent is named, a child may be sent, although nothing in the parent's schema leads to the children.
 */
export class Subtypes {
  readonly #document: ApiDocument;
  readonly #families = new Map<Node, Family>();

  constructor(document: ApiDocument) {
    this.#document = document;
  }

  /** Whether a schema is a parent, or a child of one. */
  isInFamily(schema: unknown): boolean {
    return this.#familyOf(schema) !== undefined;
  }

  /**
   * A parent's schema with its children's properties added, as optional ones. One object is smaller than a union of
   * the children, a model fills it more reliably, and it has room for a child that the document does not list.
   */
  withChildProperties(schema: Node, isHidden: (property: unknown) => boolean): Node {
    const family = typeof schema.$ref === 'string' ? undefined : this.#familyOf(schema);
    if (!family) return this.#withDiscriminatorProperty(schema);
    const ownParts = this.#document.partsOf(schema);
    const children = family.subtypes.filter(
      (subtype) => subtype.schema !== schema && (schema === family.parent || subtype.parts.includes(schema)),
    );
    if (children.length === 0) return schema;

    const inherited = new Map(ownParts.flatMap((part) => this.#document.propertiesOf(part)));
    const properties = new Map(this.#document.propertiesOf(schema));
    for (const [name, { schemas, owners }] of this.#addedBy(children, ownParts)) {
      const options = [...schemas].filter((option) => !isHidden(option));
      if (name === family.propertyName || options.length === 0) continue;
      if (!inherited.has(name)) {
        const isRequired = [...owners].every(({ parts }) =>
          parts.some((part) => itemsOf(part.required).includes(name)),
        );
        const note = `only when ${family.propertyName} is ${listValues([...owners])}${isRequired ? ', and then required' : ''}`;
        properties.set(name, this.#described(options, note));
      } else if (!isHidden(inherited.get(name))) {
        const extended = options.flatMap((option) => this.#extended(inherited.get(name), option) ?? []);
        if (extended.length > 0) properties.set(name, { anyOf: [inherited.get(name), ...extended] });
      }
    }
    const discriminating = inherited.get(family.propertyName) ?? { type: 'string' };
    if (!isHidden(discriminating) && !this.#document.partsOf(discriminating).some((part) => part.enum)) {
      properties.set(
        family.propertyName,
        this.#described([discriminating], `such as ${listValues(children)}`),
      );
    }
    return { ...schema, properties: Object.fromEntries(properties) };
  }

  /** Declares the discriminator's property of a `oneOf` whose options all forget to, so that it can be sent. */
  #withDiscriminatorProperty(schema: Node): Node {
    const name = propertyNameOf(schema);
    const options = itemsOf(schema.oneOf ?? schema.anyOf);
    if (!name || options.length === 0) return schema;
    const declared = [schema, ...options]
      .flatMap((each) => this.#document.partsOf(each))
      .flatMap((part) => this.#document.propertiesOf(part));
    if (declared.length === 0 || declared.some(([key]) => key === name)) return schema;
    const listed = options.map((option) => this.#document.resolve(option));
    const subtypes = this.#findSubtypes(schema, name, ({ schema: each }) => listed.includes(each));
    const property = {
      type: 'string',
      ...(subtypes.length > 0 && { description: `One of ${listValues(subtypes)}` }),
    };
    return {
      ...schema,
      properties: Object.fromEntries([[name, property], ...this.#document.propertiesOf(schema)]),
    };
  }

  /** A parent that lists its children in `oneOf` or `anyOf` already leads to them, so it has no family here. */
  #familyOf(given: unknown): Family | undefined {
    const schema = this.#document.resolve(given);
    for (const parent of this.#document.partsOf(schema)) {
      const propertyName = propertyNameOf(parent);
      if (!propertyName || parent.oneOf || parent.anyOf) continue;
      let family = this.#families.get(parent);
      if (!family) {
        const subtypes = this.#findSubtypes(parent, propertyName, ({ parts }) => parts.includes(parent));
        family = { propertyName, parent, subtypes };
        this.#families.set(parent, family);
      }
      if (schema === parent || family.subtypes.some((subtype) => subtype.schema === schema)) return family;
    }
    return undefined;
  }

  /** The schemas in a discriminator's mapping, and the other named schemas that pass `isChild`. */
  #findSubtypes(parent: Node, propertyName: string, isChild: (candidate: Subtype) => boolean): Subtype[] {
    const document = this.#document;
    const named = document.namedSchemas(parent);
    const { mapping, defaultMapping } = isRecord(parent.discriminator) ? parent.discriminator : ({} as Node);
    const found = new Map<unknown, Subtype>();
    const read = (find: () => unknown, values: string[]): Subtype | undefined => {
      try {
        const schema = document.resolve(find());
        return {
          schema,
          parts: document.partsOf(schema),
          values: [...(found.get(schema)?.values ?? []), ...values],
        };
      } catch {
        // A broken schema that the operation does not itself refer to must not fail it.
        return undefined;
      }
    };
    for (const [value, reference] of [...entriesOf(mapping), ['any other value', defaultMapping] as const]) {
      if (typeof reference !== 'string') continue;
      const shown = reference === defaultMapping ? value : JSON.stringify(value);
      const subtype = read(() => named.get(reference) ?? document.target(parent, reference), [shown]);
      if (subtype) found.set(subtype.schema, subtype);
    }
    for (const [name, schema] of named) {
      const candidate = read(() => schema, []);
      if (!candidate || found.has(candidate.schema) || !isChild(candidate)) continue;
      found.set(candidate.schema, {
        ...candidate,
        values: [JSON.stringify(statedValue(candidate, parent, propertyName) ?? name)],
      });
    }
    return [...found.values()];
  }

  #addedBy(children: readonly Subtype[], parentParts: readonly Node[]): Map<string, AddedProperty> {
    const added = new Map<string, AddedProperty>();
    for (const child of children) {
      const parts = child.parts.filter((part) => !parentParts.includes(part));
      for (const [name, schema] of parts.flatMap((part) => this.#document.propertiesOf(part))) {
        const property = added.get(name) ?? { schemas: new Set(), owners: new Set() };
        property.schemas.add(schema);
        property.owners.add(child);
        added.set(name, property);
      }
    }
    return added;
  }

  #described(options: readonly unknown[], note: string): Node {
    const isSingle = options.length === 1;
    const description = withNote(isSingle && this.#document.follow(options[0]).description, note);
    return { [isSingle ? 'allOf' : 'anyOf']: options, description };
  }

  /**
   * An inherited object, or list of objects, with the properties that a child's version of it adds. Undefined if it
   * adds none. They are merged here because an `allOf` of two recursive schemas would grow without end.
   */
  #extended(inherited: unknown, override: unknown): Node | undefined {
    const document = this.#document;
    const isList = document.follow(inherited).items !== undefined;
    const [base, own] = [inherited, override].map((each) => (isList ? document.follow(each).items : each));
    if (this.isInFamily(base)) return undefined;
    const [before = [], added = []] = [base, own].map((each) =>
      document.partsOf(each).flatMap((part) => document.propertiesOf(part)),
    );
    const merged = new Map([...before, ...added]);
    if (merged.size === new Map(before).size) return undefined;
    const object = { type: 'object', properties: Object.fromEntries(merged) };
    return isList ? { type: 'array', items: object } : object;
  }
}

/** In Swagger 2 the discriminator is the name alone. */
function propertyNameOf({ discriminator }: Node): string | undefined {
  return textOf(isRecord(discriminator) ? discriminator.propertyName : discriminator);
}

/** The value by which a child says that it is selected, if that is not its name. */
function statedValue({ schema, parts }: Subtype, parent: Node, propertyName: string): unknown {
  const extension =
    isRecord(schema) && (schema['x-discriminator-value'] ?? schema['x-ms-discriminator-value']);
  if (extension) return extension;
  const property = parts
    .filter((part) => part !== parent)
    .map(({ properties }) => (isRecord(properties) ? properties[propertyName] : undefined))
    .find(isRecord);
  return property?.const ?? (itemsOf(property?.enum).length === 1 ? itemsOf(property?.enum)[0] : undefined);
}

function listValues(subtypes: readonly Subtype[]): string {
  return subtypes.flatMap(({ values }) => values).join(' or ');
}
