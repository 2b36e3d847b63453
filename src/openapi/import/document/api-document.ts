import { isRecord } from '../../../core/setup/is-record.js';
import { decodeText } from '../../../http/wire/path-template.js';
import { pointerSteps } from '../../../schema/json/json-schema.js';
import type { LocalFiles } from './local-files.js';
import { entriesOf, itemsOf, type Node } from './nodes.js';

/** How a document on disk reaches its other files. */
export interface OtherFiles extends Pick<LocalFiles, 'documentUrl' | 'locate'> {
  parse(url: string): unknown;
}

/** Where a reference is written, which decides what it means. */
interface Scope {
  /** The URL of its file. */
  readonly fileUrl: string;
  /** The same, or the `$id` of the schema that it is in. */
  readonly baseUrl: string;
  /** What a reference such as `#/a/b` may start from, in the order of trying. */
  readonly roots: readonly unknown[];
}

/** Stands for the location of a document that was not read from a file. */
const NO_LOCATION = 'file:///document';

/**
 * A parsed document, and the means to follow its references. Other files are read only when a reference that we
 * need leads there, so a broken one fails only the operations that use it.
 */
export class ApiDocument {
  readonly root: Node;
  readonly isSwagger: boolean;
  readonly #otherFiles: OtherFiles | undefined;
  readonly #mainScope: Scope;
  readonly #scopes = new Map<unknown, Scope>();
  /** Files by their URL, and schemas by their `$id` or `$anchor`. */
  readonly #byUrl = new Map<string, unknown>();
  /** The references that a pointer is now passing through. One that is met again is a loop. */
  readonly #passing = new Set<unknown>();

  constructor(root: Node, otherFiles?: OtherFiles) {
    this.root = root;
    this.isSwagger = root.openapi === undefined;
    this.#otherFiles = otherFiles;
    this.#mainScope = this.#addFile(otherFiles?.documentUrl ?? NO_LOCATION, root);
  }

  /** What a reference points at. `holder` is the object of the document in which it is written. */
  target(holder: Node, reference: string = String(holder.$ref)): unknown {
    try {
      const target = this.#find(reference, this.#scopes.get(holder) ?? this.#mainScope);
      if (target !== undefined) return target;
    } catch (cause) {
      throw new Error(`$ref ${JSON.stringify(reference)}: ${(cause as Error).message}`, { cause });
    }
    throw new Error(`$ref ${JSON.stringify(reference)} points at nothing. Correct it or add its target`);
  }

  /** The value itself or, if it is a reference, the value at the end of the chain. */
  resolve(value: unknown): unknown {
    return this.#chainFrom(value).at(-1);
  }

  /** An object with its `$ref` followed. Keys beside the reference win over those of its target. */
  follow(value: unknown): Node {
    const entries = this.#chainFrom(value).reverse().flatMap(entriesOf);
    return Object.fromEntries(entries.filter(([key]) => key !== '$ref'));
  }

  /** A schema, and every schema that it includes by `$ref` or `allOf`. */
  partsOf(schema: unknown): Node[] {
    const parts = new Set([schema]);
    for (const part of parts) {
      if (!isRecord(part)) continue;
      if (typeof part.$ref === 'string') parts.add(this.target(part));
      for (const inner of itemsOf(part.allOf)) parts.add(inner);
    }
    return [...parts].filter(isRecord);
  }

  /** The properties that a schema declares itself. */
  propertiesOf({ properties }: Node): [string, unknown][] {
    return entriesOf(this.resolve(properties));
  }

  /** The schemas that have a name, in the main file and in the file that holds `near`. */
  namedSchemas(near: Node): Map<string, unknown> {
    const file = this.#byUrl.get(this.#scopes.get(near)?.fileUrl ?? '');
    const lists = [this.root, file].filter(isRecord).map((root) => {
      const listed = this.follow(root.components).schemas ?? root.definitions ?? root.$defs;
      return this.resolve(listed ?? (root === this.root || root === near ? {} : root));
    });
    return new Map(lists.flatMap(entriesOf));
  }

  #chainFrom(start: unknown): unknown[] {
    const chain = new Set([start]);
    for (const link of chain) {
      if (!isRecord(link) || typeof link.$ref !== 'string') break;
      const next = this.target(link);
      if (chain.has(next))
        throw new Error(`$ref ${JSON.stringify(link.$ref)} leads only back to itself. Correct it`);
      chain.add(next);
    }
    return [...chain];
  }

  #find(reference: string, scope: Scope): unknown {
    const [, address = '', fragment = ''] = /^([^#]*)#?(.*)$/s.exec(reference) ?? [];
    // Old Swagger tools write `$ref: Pet` for `#/definitions/Pet`.
    const definition = this.isSwagger ? childOf(this.root.definitions, reference) : undefined;
    if (definition !== undefined) return definition;

    const identified = address && this.#byUrl.get(urlOf(address, scope.baseUrl) ?? '');
    // Authors of a document in several files often write `#/components/…` in each, meaning the main file.
    const roots = address ? [identified || this.#file(address, scope)] : [...scope.roots, this.root];
    for (const root of roots) {
      const isAnchor = fragment !== '' && !/^(\/|%2F)/i.test(fragment);
      const target = isAnchor
        ? this.#byUrl.get(`${this.#scopes.get(root)?.baseUrl}#${fragment}`)
        : this.#followPointer(root, fragment);
      if (target !== undefined) return target;
    }
    return undefined;
  }

  /** Unlike a plain JSON Pointer, it passes through a `$ref`, as in `schemas: { $ref: schemas.yaml }`. */
  #followPointer(root: unknown, pointer: string): unknown {
    // A `%` that starts no escape is part of a name.
    const steps = pointerSteps(decodeText(pointer) === undefined ? pointer.replaceAll('%', '%25') : pointer);
    return steps.reduce((node, key) => {
      const child = childOf(node, key);
      if (child !== undefined || this.#passing.has(node)) return child;
      this.#passing.add(node);
      try {
        return childOf(this.resolve(node), key);
      } finally {
        this.#passing.delete(node);
      }
    }, root);
  }

  #file(address: string, { fileUrl }: Scope): unknown {
    const url = new URL(urlOf(address, fileUrl) ?? 'about:invalid');
    if (url.protocol !== 'file:' || url.host) {
      throw new Error('it is not local, and nothing is fetched. Download it, and refer to the file');
    }
    if (!this.#otherFiles) {
      throw new Error(
        'it is not local, and nothing is fetched. To read the files beside a document, import it as a file, not as its content',
      );
    }
    const located = this.#otherFiles.locate(url);
    if (!this.#byUrl.has(located)) this.#addFile(located, this.#otherFiles.parse(located));
    return this.#byUrl.get(located);
  }

  /** Notes the scope of every object in a file. */
  #addFile(fileUrl: string, root: unknown): Scope {
    const fileScope = { fileUrl, baseUrl: fileUrl, roots: [root] };
    this.#byUrl.set(fileUrl, root);
    const queue: [unknown, Scope][] = [[root, fileScope]];
    for (const [node, outer] of queue) {
      if (typeof node !== 'object' || node === null || this.#scopes.has(node)) continue;
      const scope = isRecord(node) ? this.#enter(node, outer) : outer;
      this.#scopes.set(node, scope);
      for (const child of Object.values(node)) if (typeof child === 'object') queue.push([child, scope]);
    }
    return fileScope;
  }

  /** The scope inside an object. It also registers the URLs that the object gives itself. */
  #enter(node: Node, outer: Scope): Scope {
    const id = node.$id ?? node.$self;
    const baseUrl = typeof id === 'string' ? urlOf(id.replace(/#.*/s, ''), outer.baseUrl) : undefined;
    if (baseUrl && !this.#byUrl.has(baseUrl)) this.#byUrl.set(baseUrl, node);
    if (typeof node.$anchor === 'string')
      this.#byUrl.set(`${baseUrl ?? outer.baseUrl}#${node.$anchor}`, node);
    if (baseUrl && baseUrl !== outer.baseUrl) return { ...outer, baseUrl, roots: [node, ...outer.roots] };
    // A schema that was pasted in with its own definitions still refers to them as `#/$defs/…`.
    return node.$defs || node.definitions ? { ...outer, roots: [...outer.roots, node] } : outer;
  }
}

function childOf(node: unknown, key: string): unknown {
  return typeof node === 'object' && node !== null && Object.hasOwn(node, key)
    ? (node as Node)[key]
    : undefined;
}

function urlOf(address: string, base: string): string | undefined {
  return URL.canParse(address, base) ? new URL(address, base).href : undefined;
}
