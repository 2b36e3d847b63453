import { exceededLimit } from '../schema/json/limits.js';
import { fingerprint, isRecord } from '../schema/json/values.js';
import { type Binding, isInBody, type Slot } from './binding.js';
import { holdsFiles } from './bodies.js';
import type { Fields } from './fields.js';
import { decodeText } from './path-template.js';
import { jsonOrText, readPairs, readText } from './read-parameter.js';
import { writePairs, writeText } from './write-parameter.js';

/**
 * Text is ambiguous: `?id=5` may be a number or a string, and null, an empty list and a missing field are all
 * written as nothing. When a server would misread a field, the client states the value in this header.
 */
export const READINGS_HEADER = 'tool-mediator-readings';

/** The header's value for this input, or undefined if every field reads back as it is. */
export function writeReadings(binding: Binding, fields: Fields): string | undefined {
  const misread = textSlots(binding)
    .filter(({ key }) => Object.hasOwn(fields, key) && !holdsFiles(fields[key]))
    .filter((slot) => fingerprint(readBack(slot, fields[slot.key])) !== fingerprint(fields[slot.key]))
    .map(({ key }) => [key, fields[key]]);
  return misread.length > 0 ? encodeURIComponent(JSON.stringify(Object.fromEntries(misread))) : undefined;
}

/** Applies the header. It only chooses among readings of the same text, so it cannot contradict the URL. */
export function applyReadings(binding: Binding, header: string | null, fields: Map<string, unknown>): void {
  const stated = header && jsonOrText(decodeText(header) ?? '');
  if (!isRecord(stated) || exceededLimit(stated, {})) return;
  for (const slot of textSlots(binding).filter(({ key }) => Object.hasOwn(stated, key))) {
    const [value, read] = [stated[slot.key], fields.get(slot.key)];
    if (fingerprint(readBack(slot, value)) === fingerprint(read)) fields.set(slot.key, value);
  }
}

function textSlots({ slots, body }: Binding): Slot[] {
  const isForm = body?.kind === 'form' || body?.kind === 'multipart';
  return slots.filter((slot) => !isInBody(slot) || (isForm && slot.in === 'body' && !slot.file));
}

function readBack(slot: Slot, value: unknown): unknown {
  if (slot.in === 'header') return readText(slot, writeText(slot, value)?.trim());
  return slot.in === 'path'
    ? readText(slot, writeText(slot, value))
    : readPairs(slot, writePairs(slot, value));
}
