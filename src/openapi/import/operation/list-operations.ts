import type { HttpOptions } from '../../../core/contracts/http-options.js';
import { isRecord } from '../../../core/setup/is-record.js';
import { isWrite } from '../../../http/wire/binding.js';
import { METHODS } from '../../../http/wire/check-binding.js';
import { portableName } from '../../../schema/shape/portable-names.js';
import type { ApiDocument } from '../document/api-document.js';
import { entriesOf, itemsOf, type Node, textOf } from '../document/nodes.js';

/** What `filter` and `approval` are told of an operation. */
export interface Operation {
  /** The name that its contract gets. */
  readonly name: string;
  readonly operationId: string | undefined;
  readonly method: HttpOptions['method'];
  readonly path: string;
  readonly tags: readonly string[];
  readonly deprecated: boolean;
  /** True unless its method is GET, HEAD, OPTIONS or QUERY. */
  readonly writes: boolean;
}

/** An operation, with the parts of the document that describe it. */
export interface ListedOperation {
  readonly operation: Operation;
  readonly node: Node;
  readonly pathItem: Node;
  /** Why it cannot be imported, if that is already known. */
  readonly error?: unknown;
}

/** An operation, or a whole path, that cannot be imported. */
export interface Failure {
  /** Such as `POST /orders`. */
  readonly subject: string;
  readonly error: unknown;
}

type Unnamed = Omit<ListedOperation, 'operation'> & Pick<Operation, 'method' | 'path'>;

/** Every operation of a document, and the paths whose operations cannot even be listed. */
export function listOperations(document: ApiDocument): { listed: ListedOperation[]; failures: Failure[] } {
  const found: Unnamed[] = [];
  const failures: Failure[] = [];
  for (const [path, given] of entriesOf(document.follow(document.root.paths))) {
    if (path.startsWith('x-')) continue;
    try {
      found.push(...operationsAt(document, path, followToObject(document, given)));
    } catch (error) {
      failures.push({ subject: path, error });
    }
  }
  return { listed: withNames(found), failures };
}

/** The parameters of an operation: those of its path, and then its own. */
export function parametersOf(document: ApiDocument, { node, pathItem }: ListedOperation): Node[] {
  return [pathItem.parameters, node.parameters]
    .flatMap((list) => itemsOf(document.resolve(list)))
    .flatMap((parameter) => {
      // A reference may lead to a file that holds several.
      const target = document.resolve(parameter);
      return Array.isArray(target) ? target : [parameter];
    })
    .map((parameter) => document.follow(parameter));
}

/** Words run together, each with a capital: `list-orders` gives `ListOrders`. */
export function pascalCase(text: string): string {
  return (text.match(/[\p{L}\p{Nd}]+/gu) ?? [])
    .map((word) => word.replace(/^./u, (first) => first.toUpperCase()))
    .join('');
}

function operationsAt(document: ApiDocument, path: string, pathItem: Node): Unnamed[] {
  const usual = entriesOf(pathItem).filter(([key]) => METHODS.some((method) => method === key.toUpperCase()));
  // OpenAPI 3.2 lists other methods here. Making the contract then fails, with the methods that it can have.
  return [...usual, ...entriesOf(pathItem.additionalOperations)].flatMap(([key, given]) => {
    if (!isRecord(given)) return [];
    const place = { path, method: key.toUpperCase() as Operation['method'], pathItem };
    try {
      return { ...place, node: followToObject(document, given) };
    } catch (error) {
      return { ...place, node: given, error };
    }
  });
}

/** A reference to an empty file must not pass for an operation that takes nothing. */
function followToObject(document: ApiDocument, given: unknown): Node {
  if (isRecord(given) && !isRecord(document.resolve(given))) {
    throw new Error(`$ref ${JSON.stringify(given.$ref)} does not point at an object. Correct it`);
  }
  return document.follow(given);
}

/** Names are given before any filter runs, so that a filter never changes one. */
function withNames(found: readonly Unnamed[]): ListedOperation[] {
  const declared = new Set(found.flatMap(({ node }) => textOf(node.operationId) ?? []).map(portableName));
  const taken = new Set<string>();
  return found.map(({ path, method, ...rest }) => {
    const operationId = textOf(rest.node.operationId);
    const base = operationId ?? nameFrom(method, path);
    // A made-up name gives way to one that the document declares, even further down.
    const isFree = (name: string): boolean =>
      !taken.has(portableName(name)) && (name === operationId || !declared.has(portableName(name)));
    let name = base;
    for (let count = 2; !isFree(name); count++) name = `${base}_${count}`;
    taken.add(portableName(name));
    const tags = itemsOf(rest.node.tags).map(String);
    const deprecated = rest.node.deprecated === true;
    return {
      ...rest,
      operation: { name, operationId, method, path, tags, deprecated, writes: isWrite(method) },
    };
  });
}

/** `GET /orders/{id}` and `GET /orders/:id` give `getOrdersById`. */
function nameFrom(method: string, path: string): string {
  return method.toLowerCase() + (pascalCase(path.replace(/\{|\/:/g, ' by ')) || 'Root');
}
