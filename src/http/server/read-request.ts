import { MediatorError } from '../../core/contracts/errors.js';
import type { HttpLocation } from '../../core/contracts/http-options.js';
import { exceededLimit, type Limits } from '../../schema/json/limits.js';
import { fingerprint, setOwn } from '../../schema/json/values.js';
import { variantsOf } from '../../schema/shape/shape.js';
import { type Binding, type BoundField, WHOLE_INPUT } from '../wire/binding.js';
import { groupAt, type InputValues, invalidField, pairsByField } from '../wire/field-groups.js';
import { decodeText } from '../wire/path-template.js';
import { readPairs, readText, splitPair } from '../wire/read-parameter.js';
import { applyTypeHints, TYPE_HINTS_HEADER } from '../wire/type-hints.js';
import type { Pair } from '../wire/write-parameter.js';
import { readBody, type SentInput, tooLarge } from './read-body.js';
import type { RoutedRequest } from './router.js';

/** Gathers a contract's input, as JSON, from the path, query, headers and body. */
export async function readRequest(routed: RoutedRequest, limits: Required<Limits>): Promise<unknown> {
  const { request, binding, query } = routed;
  const { maxInputBytes, maxInputDepth } = limits;
  if (query && query.toString().length > maxInputBytes) throw tooLarge('query', maxInputBytes);
  const input: SentInput = { values: new Map(), undeclared: new Map() };
  const hasBody = await readBody(routed, input, maxInputBytes);
  if (query || binding.fields.some(isParameter)) readParameters(routed, input);
  checkDepth(binding, input, maxInputDepth);

  const { values, undeclared } = input;
  applyTypeHints(binding, request.headers.get(TYPE_HINTS_HEADER), values);
  for (const [key, value] of undeclared) addUndeclared(binding, values, key, value);
  if (binding.isWrapped) return values.get(WHOLE_INPUT);
  const result: InputValues = {};
  for (const [key, value] of values) if (value !== undefined) setOwn(result, key, value);
  return binding.mayBeAbsent && !hasBody && Object.keys(result).length === 0 ? undefined : result;
}

function isParameter(field: BoundField): boolean {
  return field.in !== 'body' && field.in !== 'wholeBody';
}

function readParameters({ request, binding, placeholders, query }: RoutedRequest, input: SentInput): void {
  const { values, undeclared } = input;
  const hasFieldsIn = (location: HttpLocation): boolean =>
    binding.fields.some((field) => field.in === location);
  for (const field of binding.fields) {
    if (field.in === 'path') values.set(field.key, readText(field, placeholders.get(field.name)));
    if (field.in === 'header')
      values.set(field.key, readText(field, request.headers.get(field.name) ?? undefined));
  }
  if (hasFieldsIn('cookie')) {
    for (const [field, pairs] of pairsByField(groupAt(binding, 'cookie'), cookiesOf(request))) {
      if (binding.fields.includes(field)) values.set(field.key, readPairs(field, pairs));
    }
  }
  if (!query && !hasFieldsIn('query')) return;
  for (const [field, pairs] of pairsByField(groupAt(binding, 'query'), query ?? [])) {
    if (binding.fields.includes(field)) values.set(field.key, readPairs(field, pairs));
    else if (binding.undeclaredIn === 'query') undeclared.set(field.key, readPairs(field, pairs));
    else throw misplaced(binding, field.key, 'unknown query parameter');
  }
}

/** Runs before anything else walks the values, since deep nesting would overflow the stack. */
function checkDepth({ contract, isWrapped }: Binding, input: SentInput, maxInputDepth: number): void {
  const { values, undeclared } = input;
  const limits = { maxInputDepth, maxInputBytes: Infinity };
  let tooDeep = exceededLimit(isWrapped ? values.get(WHOLE_INPUT) : [...values.values()], limits);
  if (undeclared.size > 0) tooDeep ??= exceededLimit([...undeclared.values()], limits);
  if (tooDeep) throw new MediatorError('invalid_input', `Invalid input for ${contract.name}. ${tooDeep}.`);
}

/** Adds a key that no field is bound to in the place where it was sent, for the schema to accept or refuse. */
function addUndeclared(binding: Binding, values: Map<string, unknown>, key: string, value: unknown): void {
  const isDeclared = binding.fields.some((field) => field.key === key);
  // A body may repeat the id in the path, as a PUT of a whole record does, but not contradict it.
  if (isDeclared && fingerprint(values.get(key)) === fingerprint(value)) return;
  if (isDeclared || binding.isWrapped || variantsOf(binding.shape).length === 0) {
    throw misplaced(binding, key, 'unknown field (there are none here)');
  }
  values.set(key, value);
}

function misplaced(binding: Binding, key: string, otherwise: string): MediatorError {
  const field = binding.fields.find((each) => each.key === key);
  const place = field?.in === 'wholeBody' ? 'as the body' : `in the ${field?.in}, as ${field?.name}`;
  return invalidField({ ...binding, isWrapped: false }, key, field ? `must be sent ${place}` : otherwise);
}

function cookiesOf({ headers }: Request): Pair[] {
  const parts = headers.get('cookie')?.split(';') ?? [];
  return parts.map((part) => splitPair(part.trim())).map(([name, text]) => [name, decodeText(text) ?? text]);
}
