import type { HttpOptions } from '../../core/contracts/http-options.js';
import { isWrite } from '../../http/wire/binding.js';
import { METHODS } from '../../http/wire/check-binding.js';
import { isRecord } from '../../schema/json/values.js';
import { portableName } from '../../schema/shape/portable-names.js';
import { entriesOf, followed, itemsOf, type Node, textOf } from './read-document.js';

/** What `filter` and `approval` are told of an operation. */
export interface Operation {
  /** The name that its contract gets. */
  readonly name: string;
  readonly operationId: string | undefined;
  readonly method: HttpOptions['method'];
  readonly path: string;
  readonly tags: readonly string[];
  readonly deprecated: boolean;
  /** True unless its method is GET, HEAD or OPTIONS. */
  readonly writes: boolean;
}

/** An operation, with its place in the document. */
export interface Located {
  readonly operation: Operation;
  readonly node: Node;
  /** The path item that holds it. */
  readonly item: Node;
}

/** Every operation of a document. Names are given before any filter, so that a filter never changes one. */
export function listOperations(document: Node): Located[] {
  const found = entriesOf(document.paths)
    .filter(([path]) => !path.startsWith('x-'))
    .flatMap(([path, pathItem]) => {
      const item = followed(document, pathItem);
      return entriesOf(item).flatMap(([key, node]) => {
        const method = METHODS.find((each) => each === key.toUpperCase());
        return method && isRecord(node)
          ? [{ path, method, node, item, operationId: textOf(node.operationId) }]
          : [];
      });
    });
  const declared = new Set(
    found.flatMap(({ operationId }) => (operationId ? [portableName(operationId)] : [])),
  );
  const taken = new Set<string>();

  return found.map(({ path, method, node, item, operationId }) => {
    const base = operationId ?? nameFrom(method, path);
    // A made-up name gives way to one that the document declares, wherever that stands.
    const isFree = (name: string): boolean =>
      !taken.has(portableName(name)) && (name === operationId || !declared.has(portableName(name)));
    let name = base;
    for (let count = 2; !isFree(name); count++) name = `${base}_${count}`;
    taken.add(portableName(name));
    const writes = isWrite(method);
    const tags = itemsOf(node.tags).map(String);
    return {
      node,
      item,
      operation: { name, operationId, method, path, tags, deprecated: node.deprecated === true, writes },
    };
  });
}

/** Words run together, each with a capital: `list-orders` gives `ListOrders`. */
export function pascalCase(text: string): string {
  return (text.match(/[\p{L}\p{Nd}]+/gu) ?? [])
    .map((word) => word.replace(/^./u, (first) => first.toUpperCase()))
    .join('');
}

/** `GET /orders/{id}` gives `getOrdersById`. */
function nameFrom(method: string, path: string): string {
  return method.toLowerCase() + (pascalCase(path.replaceAll('{', ' by ')) || 'Root');
}
