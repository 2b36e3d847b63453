import type { Contract } from '../core/contracts/contract.js';
import type { HttpField, HttpLocation, HttpOptions, HttpStyle } from '../core/contracts/http-options.js';
import { inputShape } from '../schema/parse-json.js';
import { isOpen, NEVER, type ObjectShape, type Shape } from '../schema/shape/shape.js';
import { checkBinding, checkOptions, STYLES } from './check-binding.js';
import { parsePath, placeholdersIn, type Segment } from './path-template.js';
import { acceptedShape, formsOf, isAlways, isFlat, isScalar, partOf } from './shapes.js';

export type BodyKind = NonNullable<HttpOptions['body']>;

/** One input field and the way it travels, with every default worked out. */
export interface Slot {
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
  /** The input is no object, so it has one slot, under `WHOLE`. */
  readonly isWrapped: boolean;
  readonly slots: readonly Slot[];
  /** Where keys without a slot go. */
  readonly others: 'query' | 'body';
  readonly body: { readonly kind: BodyKind; readonly contentType: string } | undefined;
}

/** The key of the one slot of an input that is no object. */
export const WHOLE = 'input';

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
      binding = bind(contract, checkOptions(contract));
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
    const rival = byAddress.get(address)?.contract;
    if (rival)
      throw new TypeError(`${rival.name} and ${contract.name} are both at ${method} ${path}. Move one.`);
    byAddress.set(address, binding);
  }
  return [...byAddress.values()];
}

/** Where the fields of a request with this method go by default. */
export function defaultLocation(method: string): 'query' | 'body' {
  return /^(POST|PUT|PATCH)$/.test(method) ? 'body' : 'query';
}

/** Whether a request with this method may change something. */
export function isWrite(method: string | undefined): boolean {
  return method !== 'GET' && method !== 'HEAD' && method !== 'OPTIONS';
}

/** Whether a slot is the body or a field of it. */
export function isInBody(slot: Slot): boolean {
  return slot.in === 'body' || slot.in === 'wholeBody';
}

/** A slot with its defaults filled in. */
export function toSlot(key: string, shape: Shape, field: HttpField, required = false): Slot {
  const style = field.style ?? defaultStyle(field.in, shape);
  const explode = field.explode ?? style === 'form';
  return { key, name: field.name ?? key, in: field.in, style, explode, file: field.file, shape, required };
}

/** A slot for each field that an object declares. */
export function slotsOf(shape: Shape, place: (key: string) => HttpField): Slot[] {
  const forms = formsOf(shape).filter((form): form is ObjectShape => form.kind === 'object');
  const keys = new Set(forms.flatMap(({ fields }) => [...fields.keys()]));
  const isRequired = (key: string): boolean => forms.every(({ fields }) => fields.get(key)?.required);
  return [...keys].map((key) => toSlot(key, partOf(shape, key), place(key), isRequired(key)));
}

function defaultStyle(location: HttpLocation, shape: Shape): HttpStyle {
  const isPlain = isScalar(shape) || (isFlat(shape) && formsOf(shape).every(({ kind }) => kind !== 'object'));
  if (isPlain) return STYLES[location][0] ?? 'json';
  return location === 'query' && isFlat(shape) && isAlways('object', shape) ? 'deepObject' : 'json';
}

function bind(contract: Contract, http: HttpOptions): Binding {
  const { method, fields = {}, body: kind = 'json', contentType = CONTENT_TYPES[kind] } = http;
  const [path = '', fixedQuery = ''] = http.path.split('?');
  const segments = parsePath(path);
  const placeholders = placeholdersIn(path);
  const read = kind === 'multipart' || kind === 'bytes' ? acceptedShape : inputShape;
  const shape = contract.input ? read(contract.input) : NEVER;
  const forms = formsOf(shape);
  const isWrapped = forms.length > 0 && !isAlways('object', shape);
  const others = defaultLocation(method);

  const place = (key: string): HttpField => {
    const given = Object.hasOwn(fields, key) ? fields[key] : undefined;
    if (typeof given === 'object') return given;
    return { in: given ?? (placeholders.includes(key) ? 'path' : others) };
  };
  // A lone value fills the one placeholder, whatever its name, or else is the body.
  const lone: HttpField = placeholders[0] ? { in: 'path', name: placeholders[0] } : { in: 'wholeBody' };
  const slots = isWrapped ? [toSlot(WHOLE, shape, lone, true)] : slotsOf(shape, place);
  const takesOthers = forms.some((form) => form.kind === 'object' && isOpen(form));
  const hasBody = slots.some(isInBody) || (takesOthers && others === 'body');
  const body = hasBody ? { kind, contentType } : undefined;
  return { contract, method, path, segments, fixedQuery, shape, isWrapped, slots, others, body };
}
