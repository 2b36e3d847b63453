import { isRecord } from '../../core/setup/is-record.js';
import { exceededLimit } from '../../schema/json/limits.js';
import { fingerprint } from '../../schema/json/values.js';
import { type Binding, type BoundField, isInBody } from './binding.js';
import type { InputValues } from './field-groups.js';
import { holdsFiles } from './files.js';
import { readPairs, readText } from './read-parameter.js';
import { writePairs, writeText } from './write-parameter.js';

/**
 * Text is ambiguous: `?id=5` may be a number or a string, and null, an empty list and a missing field are all
 * written as nothing. When a server would misread a field, the client states the value in this header.
 */
export const TYPE_HINTS_HEADER = 'tool-mediator-readings';

/** The header's value for this input, or undefined if every field reads back as it is. */
export function writeTypeHints(binding: Binding, values: InputValues): string | undefined {
  const misread = textFields(binding)
    .filter(({ key }) => Object.hasOwn(values, key) && !holdsFiles(values[key]))
    .filter((field) => fingerprint(readBack(field, values[field.key])) !== fingerprint(values[field.key]))
    .map(({ key }) => [key, values[key]]);
  return misread.length > 0 ? encodeURIComponent(JSON.stringify(Object.fromEntries(misread))) : undefined;
}

/** Applies the header. A hint counts only if it is written as the text that was sent, so it cannot contradict the URL. */
export function applyTypeHints(binding: Binding, header: string | null, values: Map<string, unknown>): void {
  const stated = header && parseHints(header);
  if (!isRecord(stated) || exceededLimit(stated, {})) return;
  for (const field of textFields(binding).filter(({ key }) => Object.hasOwn(stated, key))) {
    const [value, read] = [stated[field.key], values.get(field.key)];
    if (fingerprint(readBack(field, value)) === fingerprint(read)) values.set(field.key, value);
  }
}

function parseHints(header: string): unknown {
  try {
    return JSON.parse(decodeURIComponent(header));
  } catch {
    return undefined;
  }
}

/** The fields that are sent as text, which has no types. */
function textFields({ fields, body }: Binding): BoundField[] {
  const isForm = body?.kind === 'form' || body?.kind === 'multipart';
  return fields.filter((field) => !isInBody(field) || (isForm && field.in === 'body' && !field.file));
}

/** What a server would take a value for, once it has been written as text. */
function readBack(field: BoundField, value: unknown): unknown {
  if (field.in === 'header') return readText(field, writeText(field, value)?.trim());
  return field.in === 'path'
    ? readText(field, writeText(field, value))
    : readPairs(field, writePairs(field, value));
}
