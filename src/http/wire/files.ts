import { isRecord } from '../../core/setup/is-record.js';

/** Whether a value is a `Blob` or a `File`, or a list of them. */
export function holdsFiles(value: unknown): boolean {
  return Array.isArray(value) ? value.some((item) => item instanceof Blob) : value instanceof Blob;
}

/** The fields of an input that hold files, which JSON cannot carry and so are passed around it. */
export function filesIn(input: unknown): Record<string, unknown> {
  if (!isRecord(input) || !Object.values(input).some(holdsFiles)) return {};
  return Object.fromEntries(Object.entries(input).filter(([, value]) => holdsFiles(value)));
}
