import { isRecord } from '../../core/setup/is-record.js';
import { pointerSteps, type SchemaObject } from '../json/json-schema.js';

/** The keywords whose value is a schema or a list of them, and those whose value holds schemas by name. */
const SUBSCHEMAS =
  /^((all|any|one)Of|not|if|then|else|items|contains|propertyNames|prefixItems|(additional|unevaluated)(Items|Properties))$/;
const NAMED_SUBSCHEMAS = /^(properties|patternProperties|dependentSchemas|dependencies)$/;
/** The keywords whose value is data, in which an `$id` identifies nothing. */
const DATA = /^(const|enum|default|examples?)$/;
/** What is kept beside a `$ref` in drafts 4 to 7, which ignore its siblings. */
const KEPT_BESIDE_REF = /^(\$ref|description|title|default|examples?|nullable)$/;
/** The address of a document that has no `$id`. Nothing is ever fetched. */
const NO_ADDRESS = 'schema://local/';

const TARGETS = Symbol('targets');

/** A schema, with the address against which its references are resolved. */
interface Located {
  readonly node: unknown;
  readonly base: string;
}

/** The schemas that a node of a linked document refers to. */
export function referencedBy(node: SchemaObject): readonly unknown[] {
  return (node as { [TARGETS]?: unknown[] })[TARGETS] ?? [];
}

/**
 * Copies a JSON Schema so that `referencedBy` finds the target of each `$ref`, `$dynamicRef` and `$recursiveRef`.
 * This is the only place that knows of `$id` and anchors. A reference that leads outside the document throws.
 */
export function linkReferences(document: unknown): unknown {
  const draft = Number(
    /\/draft-0(\d)\//.exec(String((document as SchemaObject | null)?.$schema))?.[1] ?? 2020,
  );
  const root = locate(document, NO_ADDRESS);
  const copiesByScope = new Map<string, Map<object, SchemaObject>>();
  const unlinked: (() => void)[] = [];
  /** Every `$id` and anchor, by its full address. Most documents never need it. */
  let index: Map<string, Located> | undefined;

  function locate(node: unknown, outerBase: string): Located {
    const id = isRecord(node) && !(draft <= 7 && node.$ref && node !== document) && idOf(node);
    return { node, base: (id && addressOf(id, outerBase)?.split('#')[0]) || outerBase };
  }

  function idOf(node: SchemaObject): string | undefined {
    const id = node.$id ?? (draft <= 4 ? node.id : undefined);
    return typeof id === 'string' ? id : undefined;
  }

  function find(address: string): Located | undefined {
    if (address === root.base) return root;
    if (!index) {
      index = new Map();
      addToIndex(root, index, new Set());
    }
    return index.get(address);
  }

  function addToIndex(
    located: Located,
    found: Map<string, Located>,
    seen: Set<unknown>,
    isByName = false,
  ): void {
    const { node, base } = located;
    if (typeof node !== 'object' || node === null || seen.has(node)) return;
    seen.add(node);
    const { $anchor, $dynamicAnchor, $recursiveAnchor } = node as SchemaObject;
    const anchors = [$anchor, $dynamicAnchor, idOf(node as SchemaObject)?.split('#')[1]];
    for (const anchor of anchors) if (typeof anchor === 'string') found.set(`${base}#${anchor}`, located);
    if (typeof $dynamicAnchor === 'string') found.set(`dynamic ${base}#${$dynamicAnchor}`, located);
    if ($recursiveAnchor === true) found.set(`dynamic ${base}#`, located);
    if (!found.has(base)) found.set(base, located);
    for (const [key, child] of Object.entries(node)) {
      if (!isByName && DATA.test(key)) continue;
      const holdsNames = !isByName && (NAMED_SUBSCHEMAS.test(key) || /^(\$defs|definitions)$/.test(key));
      addToIndex(locate(child, base), found, seen, holdsNames);
    }
  }

  function follow(keyword: string, reference: string, base: string, scope: readonly string[]): Located {
    const [address = '', fragment = ''] = (addressOf(reference, base) ?? reference).split('#');
    const resource = find(address);
    if (!resource) throw new TypeError(`${keyword} "${reference}" is not local. Copy its target into $defs`);
    // Many documents mean "#/…" from their root even under a nested `$id`, so that is tried second.
    const target =
      within(resource, fragment) ?? (reference.startsWith('#') ? within(root, fragment) : undefined);
    if (!target)
      throw new TypeError(`${keyword} "${reference}" points at nothing. Correct it or add its target`);
    // A dynamic reference goes to the outermost schema on the way here that has the same dynamic anchor.
    const dynamicIn = (each: string): Located | undefined => find(`dynamic ${each}#${fragment}`);
    return (keyword !== '$ref' && dynamicIn(address) && scope.map(dynamicIn).find(Boolean)) || target;
  }

  function within(resource: Located, fragment: string): Located | undefined {
    if (/^[^/]/.test(fragment)) return find(`${resource.base}#${fragment}`);
    return pointerSteps(fragment).reduce<Located | undefined>((at, key) => {
      if (!at?.node || !Object.hasOwn(at.node, key)) return undefined;
      return locate((at.node as SchemaObject)[key], at.base);
    }, resource);
  }

  /** A scope lists the resources on the way here that were first to define some dynamic anchor. */
  function enter(scope: readonly string[], base: string): readonly string[] {
    if (scope.includes(base) || !find(base)) return scope;
    const prefix = `dynamic ${base}#`;
    const isNew = (key: string): boolean =>
      key.startsWith(prefix) && !scope.some((each) => find(`dynamic ${each}#${key.slice(prefix.length)}`));
    return [...(index?.keys() ?? [])].some(isNew) ? [...scope, base] : scope;
  }

  /** A schema that is reached in several scopes is copied once for each, since its references may differ. */
  function copy({ node, base }: Located, outerScope: readonly string[]): unknown {
    if (Array.isArray(node)) return node.map((each) => copy(locate(each, base), outerScope));
    if (!isRecord(node)) return node;
    const scope = enter(outerScope, base);
    const copies = copiesByScope.get(scope.join(' ')) ?? new Map<object, SchemaObject>();
    copiesByScope.set(scope.join(' '), copies);
    if (copies.has(node)) return copies.get(node);

    const targets: unknown[] = [];
    const linked: SchemaObject = { [TARGETS]: targets };
    copies.set(node, linked);
    const inner = (part: unknown): unknown => copy(locate(part, base), scope);
    for (const [keyword, value] of Object.entries(node)) {
      if (keyword === '__proto__' || (draft <= 7 && node.$ref && !KEPT_BESIDE_REF.test(keyword))) continue;
      if (
        draft <= 3 &&
        (/^(extends|disallow|divisibleBy)$/.test(keyword) || (keyword === 'required' && value === true))
      )
        throw new TypeError(`"${keyword}" is a keyword of draft 3. Convert the schema to draft 4 or later`);
      linked[keyword] = SUBSCHEMAS.test(keyword) ? inner(value) : value;
      if (NAMED_SUBSCHEMAS.test(keyword) && isRecord(value))
        linked[keyword] = Object.fromEntries(Object.entries(value).map(([key, part]) => [key, inner(part)]));
      // Put off, because a long chain of references would otherwise overflow the stack.
      if (/^\$(ref|dynamicRef|recursiveRef)$/.test(keyword) && typeof value === 'string')
        unlinked.push(() => targets.push(copy(follow(keyword, value, base, scope), scope)));
    }
    return linked;
  }

  const linkedRoot = copy(root, [root.base]);
  for (const link of unlinked) link();
  return linkedRoot;
}

function addressOf(reference: string, base: string): string | undefined {
  if (reference.startsWith('#')) return base + reference;
  return URL.canParse(reference, base) ? new URL(reference, base).href : undefined;
}
