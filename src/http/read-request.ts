import { MediatorError } from '../core/contracts/errors.js';
import { exceededLimit, type Limits } from '../schema/json/limits.js';
import { fingerprint } from '../schema/json/values.js';
import { type Binding, type Slot, WHOLE } from './binding.js';
import { badField, distribute, partAt } from './fields.js';
import { decodeText } from './path-template.js';
import { readBody, tooLarge } from './read-body.js';
import { readPairs, readText, splitPair } from './read-parameter.js';
import { applyReadings, READINGS_HEADER } from './readings.js';
import { formsOf, isOptional } from './shapes.js';
import type { Pair } from './write-parameter.js';

/** A request, with what routing has found out about it. */
export interface Routed {
  readonly request: Request;
  readonly binding: Binding;
  readonly placeholders: ReadonlyMap<string, string>;
  readonly query: URLSearchParams;
}

/** Gathers a contract's input, as JSON, from the path, query, headers and body. */
export async function readRequest(routed: Routed, limits: Required<Limits>): Promise<unknown> {
  const { request, binding, query } = routed;
  const { contract, isWrapped } = binding;
  if (query.toString().length > limits.maxInputBytes) throw tooLarge('query', limits.maxInputBytes);
  const { declared, others, isEmpty } = await readBody(request, binding, limits.maxInputBytes);
  const fields = new Map([...declared, ...readParameters(routed, others)]);

  const depthOnly = { maxInputDepth: limits.maxInputDepth, maxInputBytes: Infinity };
  for (const part of [isWrapped ? fields.get(WHOLE) : [...fields.values()], [...others.values()]]) {
    const tooDeep = exceededLimit(part, depthOnly);
    if (tooDeep) throw new MediatorError('invalid_input', `Invalid input for ${contract.name}. ${tooDeep}.`);
  }
  applyReadings(binding, request.headers.get(READINGS_HEADER), fields);
  for (const [key, value] of others) addOther(binding, fields, key, value);

  const sent = [...fields].filter(([, value]) => value !== undefined);
  if (isWrapped) return fields.get(WHOLE);
  const mayBeAbsent = !contract.input || isOptional(contract.input) || formsOf(binding.shape).length === 0;
  return sent.length === 0 && isEmpty && mayBeAbsent ? undefined : Object.fromEntries(sent);
}

function readParameters({ request, binding, placeholders, query }: Routed, others: Map<string, unknown>) {
  const fields = new Map<string, unknown>();
  const read = (slot: Slot, text: string | null | undefined) =>
    fields.set(slot.key, readText(slot, text ?? undefined));
  for (const slot of partAt(binding, 'path').slots) read(slot, placeholders.get(slot.name));
  for (const slot of partAt(binding, 'header').slots) read(slot, request.headers.get(slot.name));
  for (const [slot, pairs] of distribute(partAt(binding, 'cookie'), cookiesOf(request))) {
    if (binding.slots.includes(slot)) fields.set(slot.key, readPairs(slot, pairs));
  }
  for (const [slot, pairs] of distribute(partAt(binding, 'query'), query)) {
    if (binding.slots.includes(slot)) fields.set(slot.key, readPairs(slot, pairs));
    else if (binding.others === 'query') others.set(slot.key, readPairs(slot, pairs));
    else throw misplaced(binding, slot.key, 'unknown query parameter');
  }
  return fields;
}

/** Passes on a key that has no slot where it was sent, for the schema to judge. */
function addOther(binding: Binding, fields: Map<string, unknown>, key: string, value: unknown): void {
  const isDeclared = binding.slots.some((slot) => slot.key === key);
  // A body may repeat the id in the path, as a PUT of a whole record does, but not contradict it.
  if (isDeclared && fingerprint(fields.get(key)) === fingerprint(value)) return;
  if (isDeclared || binding.isWrapped || formsOf(binding.shape).length === 0) {
    throw misplaced(binding, key, 'unknown field (there are none here)');
  }
  fields.set(key, value);
}

function misplaced(binding: Binding, key: string, otherwise: string): MediatorError {
  const slot = binding.slots.find((each) => each.key === key);
  const place = slot?.in === 'wholeBody' ? 'as the body' : `in the ${slot?.in}, as ${slot?.name}`;
  return badField({ ...binding, isWrapped: false }, key, slot ? `must be sent ${place}` : otherwise);
}

function cookiesOf({ headers }: Request): Pair[] {
  const parts = headers.get('cookie')?.split(';') ?? [];
  return parts.map((part) => splitPair(part.trim())).map(([name, text]) => [name, decodeText(text) ?? text]);
}
