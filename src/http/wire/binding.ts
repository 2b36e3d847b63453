import type { Contract } from '../../core/contracts/contract.js';
import type { HttpField, HttpLocation, HttpOptions, HttpStyle } from '../../core/contracts/http-options.js';
import { inputShape } from '../../schema/parse-json.js';
import { isOptional } from '../../schema/shape/is-optional.js';
import { isOpen, NEVER, type ObjectShape, type Shape, variantsOf } from '../../schema/shape/shape.js';
import { checkBinding, checkHttpOptions, STYLES } from './check-binding.js';
import { acceptedShape, childShape, isAlways, isFlat, isScalar } from './inspect-shape.js';
import { parsePath, placeholdersIn, type Segment } from './path-template.js';

/** How a request's body is encoded. */
export type BodyKind = NonNullable<HttpOptions['body']>;

/** One field of a contract's input, with where and how it is written in a request. Defaults are filled in. */
export interface BoundField {
  /** Its key in the input. */
  readonly key: string;
  /** Its name in the request. */
  readonly name: string;
  readonly in: HttpLocation;
  readonly style: HttpStyle;
  readonly explode: boolean;
  readonly file: HttpField['file'];
  readonly shape: Shape;
  readonly required: boolean;
}

/** How a contract's input maps to a request. The server, the client and the OpenAPI writer share it. */
export interface Binding {
  readonly contract: Contract;
  readonly method: HttpOptions['method'];
  /** The path without its query. */
  readonly path: string;
  readonly segments: readonly Segment[];
  /** A query that is part of the path, as in `/search?type=order`. */
  readonly fixedQuery: string;
  readonly shape: Shape;
  /** The input is not an object, so it is treated as one with a single field, `WHOLE_INPUT`. */
  readonly isWrapped: boolean;
  readonly fields: readonly BoundField[];
  /** Where keys that the schema does not declare go. */
  readonly undeclaredIn: 'query' | 'body';
  readonly body: { readonly kind: BodyKind; readonly contentType: string } | undefined;
  /** A request that sends nothing stands for `undefined`, rather than for an empty object. */
  readonly mayBeAbsent: boolean;
}

/** The key under which an input that is not an object is bound. */
export const WHOLE_INPUT = 'input';

/** The usual media type of each kind of body. */
export const CONTENT_TYPES: Record<BodyKind, string> = {
  json: 'application/json',
  form: 'application/x-www-form-urlencoded',
  multipart: 'multipart/form-data',
  text: 'text/plain',
  bytes: 'application/octet-stream',
};

const bindings = new WeakMap<Contract, Binding>();

/** A contract's binding, worked out once. A mistake in its `http` throws, naming the contract and the fix. */
export function bindingOf(contract: Contract): Binding {
  let binding = bindings.get(contract);
  if (!binding) {
    if (!contract?.kind) throw new TypeError('Expected a contract, such as defineRequest() makes.');
    try {
      binding = bind(contract, checkHttpOptions(contract));
      checkBinding(binding);
    } catch (cause) {
      throw new TypeError(`${contract.name} cannot go over HTTP: ${(cause as Error).message}.`, { cause });
    }
    bindings.set(contract, binding);
  }
  return binding;
}

/** The bindings of contracts that are served together. Two at one address throw. */
export function bindingsOf(contracts: Iterable<Contract>): Binding[] {
  const byAddress = new Map<string, Binding>();
  for (const binding of [...new Set(contracts)].map(bindingOf)) {
    const { contract, method, path, segments } = binding;
    const address = JSON.stringify([method, segments.map(({ literals }) => literals)]);
    const other = byAddress.get(address)?.contract;
    if (other)
      throw new TypeError(`${other.name} and ${contract.name} are both at ${method} ${path}. Move one.`);
    byAddress.set(address, binding);
  }
  return [...byAddress.values()];
}

/** Where the fields of a request with this method go by default. */
export function defaultLocation(method: string): 'query' | 'body' {
  return /^(POST|PUT|PATCH|QUERY)$/.test(method) ? 'body' : 'query';
}

/** Whether a request with this method may change something. */
export function isWrite(method: string | undefined): boolean {
  return method !== 'GET' && method !== 'HEAD' && method !== 'OPTIONS' && method !== 'QUERY';
}

/** Whether a field is the body or a field of it. */
export function isInBody(field: BoundField): boolean {
  return field.in === 'body' || field.in === 'wholeBody';
}

/** Fills in the defaults of one field's options. */
export function bindField(key: string, shape: Shape, options: HttpField, required = false): BoundField {
  const style = options.style ?? defaultStyle(options.in, shape);
  const explode = options.explode ?? style === 'form';
  return {
    key,
    name: options.name ?? key,
    in: options.in,
    style,
    explode,
    file: options.file,
    shape,
    required,
  };
}

/** Binds each field that an object declares. */
export function bindFields(shape: Shape, place: (key: string) => HttpField): BoundField[] {
  const variants = variantsOf(shape).filter((variant): variant is ObjectShape => variant.kind === 'object');
  const keys = new Set(variants.flatMap(({ fields }) => [...fields.keys()]));
  const isRequired = (key: string): boolean => variants.every(({ fields }) => fields.get(key)?.required);
  return [...keys].map((key) => bindField(key, childShape(shape, key), place(key), isRequired(key)));
}

function defaultStyle(location: HttpLocation, shape: Shape): HttpStyle {
  const isPlain =
    isScalar(shape) || (isFlat(shape) && variantsOf(shape).every(({ kind }) => kind !== 'object'));
  if (isPlain) return STYLES[location][0] ?? 'json';
  return location === 'query' && isFlat(shape) && isAlways('object', shape) ? 'deepObject' : 'json';
}

function bind(contract: Contract, http: HttpOptions): Binding {
  const { method, fields: placed = {}, body: kind = 'json', contentType = CONTENT_TYPES[kind] } = http;
  const [path = '', fixedQuery = ''] = http.path.split('?');
  const segments = parsePath(path);
  const placeholders = placeholdersIn(path);
  const read = kind === 'multipart' || kind === 'bytes' ? acceptedShape : inputShape;
  const shape = contract.input ? read(contract.input) : NEVER;
  const variants = variantsOf(shape);
  const isWrapped = variants.length > 0 && !isAlways('object', shape);
  const undeclaredIn = defaultLocation(method);

  const place = (key: string): HttpField => {
    const given = Object.hasOwn(placed, key) ? placed[key] : undefined;
    if (typeof given === 'object') return given;
    return { in: given ?? (placeholders.includes(key) ? 'path' : undeclaredIn) };
  };
  // A lone value fills the one placeholder, whatever its name, or else is the body.
  const lone: HttpField = placeholders[0] ? { in: 'path', name: placeholders[0] } : { in: 'wholeBody' };
  const fields = isWrapped ? [bindField(WHOLE_INPUT, shape, lone, true)] : bindFields(shape, place);
  const takesUndeclared = variants.some((variant) => variant.kind === 'object' && isOpen(variant));
  const hasBody = fields.some(isInBody) || (takesUndeclared && undeclaredIn === 'body');
  const body = hasBody ? { kind, contentType } : undefined;
  const mayBeAbsent = !contract.input || isOptional(contract.input) || variants.length === 0;
  return {
    contract,
    method,
    path,
    segments,
    fixedQuery,
    shape,
    isWrapped,
    fields,
    undeclaredIn,
    body,
    mayBeAbsent,
  };
}
